// At each size, chooses between a pixel's own match and that of the next smaller size, by their
// fitted chances of being right.

#ifndef FACET_CORE_MATCHING_STEREO_CHANCE_H_
#define FACET_CORE_MATCHING_STEREO_CHANCE_H_

#include <array>
#include <functional>
#include <span>

#include "core/base/context.h"
#include "core/fitting/network.h"
#include "core/matching/matches.h"
#include "core/matching/stereo/tuning.h"

namespace facet {

inline constexpr int kMatchCues = 28;
inline constexpr int kMatchChoices = 2;  // The own match, and the coarser one.

// `scripts/bench.sh matches` fits these, and writes weights.cc.
extern const std::array<float, NetworkSize(kMatchCues, kMatchChoices)> kMatchWeights;

inline constexpr int kCueRadius = 3;  // Of what counts as around a match.

// What is known about the left view's matches at one size. All have that size.
struct MatchSources {
  const Raster<float>& left;  // In grey.
  const Raster<float>& right;
  const Raster<uint8_t>& lead;      // The trust that the matcher itself had.
  const Raster<uint8_t>& residual;  // See ViewMatches.
  // The share of the matches around that the right view contradicts.
  const Raster<float>& rejected;
  const Raster<float>& texture;  // See RefineSubpixel.
  const Matches& backward;
  const Matches& coarser;
  Noise noise;
};

// Sees row y's cues, one pixel to a column, and the two disparities that they judge.
using MatchWatcher = std::function<void(int y, int width, const Raster<float>& cues,
                                        std::array<const float*, kMatchChoices> choices)>;

// Only a fit changes these.
struct MatchJudging {
  std::span<const float> weights = kMatchWeights;
  MatchWatcher watch;
};

// `own` has no trust where the right view contradicts it. The trust that comes back grows with the
// chance, and where both choices are likely wrong there is none.
Matches ChooseMatches(const Matches& own, const MatchSources& sources, const StereoTuning& tuning,
                      const MatchJudging& judging, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_STEREO_CHANCE_H_
