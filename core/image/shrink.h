// Resampling to fewer pixels.

#ifndef FACET_CORE_IMAGE_SHRINK_H_
#define FACET_CORE_IMAGE_SHRINK_H_

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

// Each new pixel is the mean under a tent that reaches to the centres of its neighbours. A mirror
// swaps left and right. Neither side may grow, and the mask is left out.
Image Shrink(const Image& image, int width, int height, bool mirrored, Context& context);

}  // namespace facet

#endif  // FACET_CORE_IMAGE_SHRINK_H_
