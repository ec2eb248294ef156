// Stereo matching at one size.

#ifndef FACET_CORE_MATCHING_STEREO_TWO_VIEWS_H_
#define FACET_CORE_MATCHING_STEREO_TWO_VIEWS_H_

#include "core/base/context.h"
#include "core/image/displacement.h"
#include "core/matching/matches.h"
#include "core/matching/stereo/tuning.h"
#include "core/matching/working_frame.h"

namespace facet {

struct LevelMatches {
  TwoWayMatches matches;
  Noise noise;
};

struct LevelSearch {
  Range range;
  bool whole_range = true;  // If not, only near the coarser matches.
  // At half the size. With them, the views count as aligned.
  const LevelMatches* coarser = nullptr;
};

// The most disparities that a search of the whole range may cover.
inline constexpr int kMaxWholeRange = 255;

// Matches each view against the other, and trusts what they agree on.
LevelMatches MatchTwoViews(const WorkingFrame& left, const WorkingFrame& right,
                           const LevelSearch& search, const StereoTuning& tuning, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_STEREO_TWO_VIEWS_H_
