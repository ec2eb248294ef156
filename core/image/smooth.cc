#include "core/image/smooth.h"

#include <algorithm>
#include <vector>

#include "core/base/simd.h"
#include "core/image/sampling.h"

namespace facet {

Raster<float> Smooth(const Raster<float>& raster, float side, Context& context) {
  const int width = raster.width();
  const float middle = 1 - 2 * side;
  Raster<float> smooth(width, raster.height());
  context.ForRanges(raster.height(), 16, [&](int top, int bottom) {
    std::vector<float> padded(width + 2);
    float* sums = padded.data() + 1;
    for (int y = top; y < bottom; ++y) {
      const float* above = raster.row(std::max(y - 1, 0));
      const float* row = raster.row(y);
      const float* below = raster.row(std::min(y + 1, raster.height() - 1));
      VectorFor(0, width, [=](int x) { sums[x] = side * (above[x] + below[x]) + middle * row[x]; });
      sums[-1] = sums[0];
      sums[width] = sums[width - 1];
      VectorFor(0, width, [=, out = smooth.row(y)](int x) {
        out[x] = side * (sums[x - 1] + sums[x + 1]) + middle * sums[x];
      });
    }
  });
  return smooth;
}

Image Smooth(const Image& image, float side, Context& context) {
  Image smooth = {.bit_depth = image.bit_depth};
  for (const Raster<float>& channel : image.channels)
    smooth.channels.push_back(Smooth(channel, side, context));
  return smooth;
}

Raster<float> BoxFilter(const Raster<float>& raster, int radius, Context& context) {
  const int width = raster.width();
  const float share = 1.F / static_cast<float>((2 * radius + 1) * (2 * radius + 1));
  Raster<float> filtered(width, raster.height());
  context.ForRanges(raster.height(), 16, [&](int top, int bottom) {
    std::vector<float> padded(width + 2 * radius);
    float* columns = padded.data() + radius;
    for (int y = top; y < bottom; ++y) {
      const auto row = [&](int offset) { return raster.row(Reflect(y + offset, raster.height())); };
      std::copy_n(row(0), width, columns);
      for (int i = 1; i <= radius; ++i) {
        VectorFor(0, width,
                  [columns, a = row(-i), b = row(i)](int x) { columns[x] += a[x] + b[x]; });
      }
      for (int i = 1; i <= radius; ++i) {
        columns[-i] = columns[Reflect(-i, width)];
        columns[width - 1 + i] = columns[Reflect(width - 1 + i, width)];
      }
      float* out = filtered.row(y);
      VectorFor(0, width, [=](int x) { out[x] = share * columns[x]; });
      for (int i = 1; i <= radius; ++i) {
        VectorFor(0, width, [=](int x) { out[x] += share * (columns[x - i] + columns[x + i]); });
      }
    }
  });
  return filtered;
}

}  // namespace facet
