#include "core/paper/local_contrast.h"

#include <cmath>

#include "core/base/simd.h"
#include "core/image/box_filter.h"

namespace facet {
namespace {

constexpr int kRadius = 4;
constexpr float kTypicalDeviation = 0.05F;
// Keeps the noise in flat areas from becoming texture.
constexpr float kNoise = 1.F / 255;

}  // namespace

Raster<float> LocalContrast(const Raster<float>& grey, Context& context) {
  const int width = grey.width();
  Raster<float> detail = BoxFilter(grey, kRadius, context);
  Raster<float> squares(width, grey.height());
  context.ForRows(grey, [&](int y) {
    VectorFor(0, width, [in = grey.row(y), out = detail.row(y), square = squares.row(y)](int x) {
      out[x] = in[x] - out[x];
      square[x] = out[x] * out[x];
    });
  });
  const Raster<float> variance = BoxFilter(squares, kRadius, context);
  context.ForRows(grey, [&](int y) {
    VectorFor(0, width, [out = detail.row(y), around = variance.row(y)](int x) {
      out[x] *= kTypicalDeviation / std::sqrt(around[x] + kNoise * kNoise);
    });
  });
  return detail;
}

}  // namespace facet
