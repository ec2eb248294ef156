// Pixels that hold no picture: those that Image::mask leaves out, and black borders.

#ifndef FACET_CORE_IMAGE_GAPS_H_
#define FACET_CORE_IMAGE_GAPS_H_

#include <cstdint>

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

// A mask without the black frame that rectification leaves. Empty if there is no such frame.
Raster<uint8_t> FindBlackBorder(const Image& image);

// Keeps what both masks keep. An empty one keeps everything.
Raster<uint8_t> Intersect(Raster<uint8_t> mask, const Raster<uint8_t>& other, Context& context);

// Also leaves out whatever lies within `radius` of a pixel that is left out.
Raster<uint8_t> Erode(const Raster<uint8_t>& mask, int radius, Context& context);

// Overwrites each masked pixel with the nearest other one in its row. The streaks match any
// disparity equally well, and add no edge of their own.
void PaintOverMask(Image& image, Context& context);

// Makes the field unknown at the masked pixels.
void Forget(const Raster<uint8_t>& mask, Field& field, Context& context);

}  // namespace facet

#endif  // FACET_CORE_IMAGE_GAPS_H_
