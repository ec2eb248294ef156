// facet's stereo matcher: semi-global matching of both views, from coarse to fine.

#ifndef FACET_CORE_MATCHING_STEREO_STEREO_MATCH_H_
#define FACET_CORE_MATCHING_STEREO_STEREO_MATCH_H_

#include "core/base/context.h"
#include "core/image/displacement.h"
#include "core/matching/stereo/two_views.h"
#include "facet/raster.h"

namespace facet {

struct StereoMatchOptions {
  // A level with more pixels times disparities than this searches only near the coarser matches.
  // That bounds time and memory for any range, but can miss what is thin at the coarser level.
  double max_whole_range_cells = 1e7;
  // Searches no finer than at half the size, and leaves the rest to the sub-pixel step.
  bool half_size = false;
  // Matches this many times, from weak smoothing to strong, and trusts what the attempts agree on.
  int attempts = 1;

  // Every other attempt searches further.
  double LargestWholeRangeCells() const { return (attempts > 1 ? 4 : 1) * max_whole_range_cells; }
};

struct StereoMatches : LevelMatches {
  Image aligned_right;  // See Alignment.
};

// Both views have the same size and channels.
StereoMatches MatchStereo(const Image& left, const Image& right, Range range,
                          const StereoMatchOptions& options, Context& context);

// The largest cost volume of FindDisparityRange.
inline constexpr double kSurveyCells = 1.6e7;

// The disparities that the views show, with a margin. They may have either sign, and reach up to
// nearly half the width.
Range FindDisparityRange(const Image& left, const Image& right, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_STEREO_STEREO_MATCH_H_
