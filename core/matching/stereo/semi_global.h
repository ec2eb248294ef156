// One view's disparities from its matching costs.

#ifndef FACET_CORE_MATCHING_STEREO_SEMI_GLOBAL_H_
#define FACET_CORE_MATCHING_STEREO_SEMI_GLOBAL_H_

#include <array>
#include <cstdint>

#include "core/base/context.h"
#include "core/matching/matches.h"
#include "core/matching/stereo/tuning.h"
#include "core/regions/labelling/cost_volume.h"

namespace facet {

// The likeliest disparity of each pixel in a block, and how clearly it wins.
struct alignas(64) Winners {
  using Plane = std::array<uint8_t, BlockGrid::kArea>;

  Plane index;  // Among the block's candidates; the first of equals.
  Plane cost;
  Plane lead;  // Over the lowest belief that is not next to it, or over 255.
  // By how much the beliefs on both sides are higher. Both are 0 if either does not exist.
  Plane rise_before;
  Plane rise_after;
};

// For the first `rows` rows. Beliefs and costs are `count` planes, laid out as in a CostVolume.
void FindWinners(const uint8_t* beliefs, const uint8_t* costs, int count, int rows,
                 Winners& winners);

struct ViewMatches {
  Matches matches;           // Trust is the lead over any other surface.
  Raster<uint8_t> residual;  // The matching cost of each chosen disparity.
};

// Smooths the costs along rows and columns, with jumps cheaper at the image's edges, and picks each
// pixel's best candidate. A block has at most 255 of them. `smoothness` is 1 for typical images.
ViewMatches MatchSemiGlobally(const Image& image, const CostVolume<uint8_t>& costs,
                              float smoothness, const StereoTuning& tuning, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_STEREO_SEMI_GLOBAL_H_
