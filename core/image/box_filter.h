// The mean over a square window.

#ifndef FACET_CORE_IMAGE_BOX_FILTER_H_
#define FACET_CORE_IMAGE_BOX_FILTER_H_

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

// The window reaches `radius` pixels each way, and borders are mirrored. Meant for small radii.
Raster<float> BoxFilter(const Raster<float>& raster, int radius, Context& context);

}  // namespace facet

#endif  // FACET_CORE_IMAGE_BOX_FILTER_H_
