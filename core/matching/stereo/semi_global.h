// One view's disparities from its matching costs.

#ifndef FACET_CORE_MATCHING_STEREO_SEMI_GLOBAL_H_
#define FACET_CORE_MATCHING_STEREO_SEMI_GLOBAL_H_

#include <cstdint>

#include "core/base/context.h"
#include "core/matching/matches.h"
#include "core/matching/stereo/tuning.h"
#include "core/regions/labelling/cost_volume.h"

namespace facet {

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
