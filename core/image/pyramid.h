// Images at half the size.

#ifndef FACET_CORE_IMAGE_PYRAMID_H_
#define FACET_CORE_IMAGE_PYRAMID_H_

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

// Smooths with the weights 1 3 3 1 and keeps every other pixel. Odd sizes round up. The new pixel x
// lies at 2 x + 0.5 in the old raster.
Raster<float> Halve(const Raster<float>& raster, Context& context);
Image Halve(const Image& image, Context& context);

}  // namespace facet

#endif  // FACET_CORE_IMAGE_PYRAMID_H_
