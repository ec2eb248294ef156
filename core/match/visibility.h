// Which pixels of the first image the second one shows.

#ifndef FACET_CORE_MATCH_VISIBILITY_H_
#define FACET_CORE_MATCH_VISIBILITY_H_

#include <cstdint>

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

// For each pixel of the second image, the index of the frontmost pixel that lands on it, or -1. In
// stereo the larger disparity is in front. Flow says nothing of depth, so there the pixel with more
// `support` from the images is. Pixels with less than `min_support` stay out.
Raster<int32_t> ProjectPixels(const Field& field, const Raster<uint8_t>& support, int min_support,
                              Context& context);

// 255 for a pixel that leaves the frame, or lands where a different surface is in front; else 0.
Raster<uint8_t> FindOcclusions(const Field& field, const Raster<uint8_t>& support,
                               Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCH_VISIBILITY_H_
