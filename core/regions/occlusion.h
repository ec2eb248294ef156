// Which pixels of the first image the second one does not show.

#ifndef FACET_CORE_REGIONS_OCCLUSION_H_
#define FACET_CORE_REGIONS_OCCLUSION_H_

#include <cstdint>

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

// 255 for a pixel that leaves the frame, or lands where a different surface lands in front of it.
// In stereo the larger disparity is in front. Flow says nothing of depth, so there the surface with
// more `support` from the images is.
Raster<uint8_t> FindOcclusions(const Field& field, const Raster<uint8_t>& support,
                               Context& context);

}  // namespace facet

#endif  // FACET_CORE_REGIONS_OCCLUSION_H_
