// Pixels that hold nothing: samples that stand for no data, black borders, what Image::mask leaves
// out, and the holes of a field.

#ifndef FACET_CORE_IMAGE_GAPS_H_
#define FACET_CORE_IMAGE_GAPS_H_

#include <cstdint>

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

// Far past any image, and small enough for the squares of sums to stay exact.
inline constexpr float kMaxMagnitude = 1e6F;

// Whether any sample is a number that light could have made.
bool HasData(const Image& image);

// Whether MaskNoData would change the image. It is quick for samples from 0 to 1.
bool HasNoDataSamples(const Image& image);

// Masks the pixels that have a sample that stands for no data: a NaN, infinite or huge one, or a
// fill value such as -9999. That sample becomes the darkest of the others.
void MaskNoData(Image& image);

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

// An unknown pixel copies a known one in its row: for disparity the lower of the nearest on each
// side, since holes are mostly background, and for flow the nearer. Empty rows copy another row,
// and a field with no known pixel becomes zero.
Field FillHoles(Field field, Context& context);

}  // namespace facet

#endif  // FACET_CORE_IMAGE_GAPS_H_
