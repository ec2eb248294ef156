#include "core/image/pyramid.h"

#include <vector>

#include "core/base/simd.h"
#include "core/image/sampling.h"

namespace facet {

Raster<float> Halve(const Raster<float>& raster, Context& context) {
  const int width = raster.width();
  Raster<float> half((width + 1) / 2, (raster.height() + 1) / 2);
  context.ForRanges(half.height(), 16, [&](int top, int bottom) {
    std::vector<float> padded(width + 3);
    float* sums = padded.data() + 1;
    for (int y = top; y < bottom; ++y) {
      const auto row = [&](int offset) {
        return raster.row(Reflect(2 * y + offset, raster.height()));
      };
      VectorFor(0, width, [sums, a = row(-1), b = row(0), c = row(1), d = row(2)](int x) {
        sums[x] = a[x] + d[x] + 3 * (b[x] + c[x]);
      });
      for (const int x : {-1, width, width + 1}) sums[x] = sums[Reflect(x, width)];
      VectorFor(0, half.width(), [sums, out = half.row(y)](int x) {
        out[x] = (sums[2 * x - 1] + sums[2 * x + 2] + 3 * (sums[2 * x] + sums[2 * x + 1])) / 64;
      });
    }
  });
  return half;
}

Image Halve(const Image& image, Context& context) {
  Image half = {.bit_depth = image.bit_depth};
  for (const Raster<float>& channel : image.channels)
    half.channels.push_back(Halve(channel, context));
  return half;
}

}  // namespace facet
