// Small blurs.

#ifndef FACET_CORE_IMAGE_SMOOTH_H_
#define FACET_CORE_IMAGE_SMOOTH_H_

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

// Filters both ways with the weights `side`, 1 - 2 `side` and `side`. The border is repeated.
Raster<float> Smooth(const Raster<float>& raster, float side, Context& context);
Image Smooth(const Image& image, float side, Context& context);

// The window reaches `radius` pixels each way, and borders are mirrored. Meant for small radii.
Raster<float> BoxFilter(const Raster<float>& raster, int radius, Context& context);

}  // namespace facet

#endif  // FACET_CORE_IMAGE_SMOOTH_H_
