// facet's stereo matcher: semi-global matching of both views, from coarse to fine.

#ifndef FACET_CORE_MATCHING_STEREO_STEREO_MATCH_H_
#define FACET_CORE_MATCHING_STEREO_STEREO_MATCH_H_

#include "core/base/context.h"
#include "core/image/displacement.h"
#include "core/matching/stereo/alignment.h"
#include "core/matching/stereo/chance.h"
#include "core/matching/stereo/tuning.h"
#include "facet/raster.h"

namespace facet {

// The most disparities that a search of the whole range may cover.
inline constexpr int kMaxWholeRange = 255;

struct LevelMatches {
  TwoWayMatches matches;
  Noise noise;
};

struct StereoMatches : LevelMatches {
  WorkingFrame aligned_right;  // See Alignment.
  Alignment alignment;
  Raster<uint8_t> repeats;  // Of the left view. See FindRepeats.
};

// Both views have the same size and channels. The alignment is the one to start from.
StereoMatches MatchStereo(const WorkingFrame& left, const WorkingFrame& right, Range range,
                          const StereoTuning& tuning, Context& context, Alignment alignment = {},
                          const MatchJudging& judging = {});

// The disparities that the views show, with a margin. They may have either sign, and reach up to
// nearly half the width.
Range FindDisparityRange(const WorkingFrame& left, const WorkingFrame& right,
                         const StereoTuning& tuning, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_STEREO_STEREO_MATCH_H_
