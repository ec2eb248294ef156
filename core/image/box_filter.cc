#include "core/image/box_filter.h"

#include <algorithm>
#include <vector>

#include "core/base/simd.h"
#include "core/image/sampling.h"

namespace facet {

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
