// The smallest blur.

#ifndef FACET_CORE_IMAGE_SMOOTH_H_
#define FACET_CORE_IMAGE_SMOOTH_H_

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

// Filters both ways with the weights `side`, 1 - 2 `side` and `side`. The border is repeated.
Raster<float> Smooth(const Raster<float>& raster, float side, Context& context);
Image Smooth(const Image& image, float side, Context& context);

}  // namespace facet

#endif  // FACET_CORE_IMAGE_SMOOTH_H_
