// Spreading a narrow band of samples over 0 to 1.

#ifndef FACET_CORE_IMAGE_STRETCH_H_
#define FACET_CORE_IMAGE_STRETCH_H_

#include <optional>

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

// The samples that become 0 and 1.
struct Band {
  float low;
  float high;
};

// The one band for both images, if both are deeper than 8 bits and either use under half of their
// type's range, as 12-bit and thermal cameras do, or are floats on another scale. A few hot or dead
// pixels do not widen it, nor do masked ones.
std::optional<Band> BandToStretch(const Image& first, const Image& second, Context& context);

Image Stretch(Image image, Band band, Context& context);

}  // namespace facet

#endif  // FACET_CORE_IMAGE_STRETCH_H_
