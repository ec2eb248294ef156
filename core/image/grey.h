// Brightness from colour.

#ifndef FACET_CORE_IMAGE_GREY_H_
#define FACET_CORE_IMAGE_GREY_H_

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

// BT.601 luma. Three equal channels give exactly that value.
Raster<float> ToGrey(const Image& image, Context& context);

}  // namespace facet

#endif  // FACET_CORE_IMAGE_GREY_H_
