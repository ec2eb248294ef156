#include "core/matching/stereo/enlarge.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/base/simd.h"
#include "core/image/displacement.h"

namespace facet {
namespace {

// The value a quarter of the way from a pixel to its neighbour.
float Towards(float own, float neighbour) {
  return own + Select(std::abs(neighbour - own) < kSameSurface, (neighbour - own) / 4, 0.F);
}

}  // namespace

Matches Enlarge(const Matches& half, int width, int height, Context& context) {
  const Raster<float>& disparity = half.field[0];
  const int last = disparity.width() - 1;
  Matches whole = {MakeField(1, width, height), {width, height}};
  context.ForRanges(height, 32, [&](int top, int bottom) {
    std::vector<float> padded(last + 3);
    float* row = padded.data() + 1;
    for (int y = top; y < bottom; ++y) {
      const int beside = std::clamp(y / 2 + (y % 2 == 0 ? -1 : 1), 0, disparity.height() - 1);
      VectorFor(0, last + 1,
                [row, own = disparity.row(y / 2), other = disparity.row(beside)](int x) {
                  row[x] = Towards(own[x], other[x]);
                });
      row[-1] = row[0];
      row[last + 1] = row[last];
      float* out = whole.field[0].row(y);
      uint8_t* out_trust = whole.trust.row(y);
      const uint8_t* trust = half.trust.row(y / 2);
      VectorFor(0, width / 2, [=](int x) {
        out[2 * x] = 2 * Towards(row[x], row[x - 1]);
        out[2 * x + 1] = 2 * Towards(row[x], row[x + 1]);
      });
      VectorFor(0, width / 2, [=](int x) { out_trust[2 * x] = out_trust[2 * x + 1] = trust[x]; });
      if (width % 2 == 0) continue;
      out[width - 1] = 2 * Towards(row[last], row[last - 1]);
      out_trust[width - 1] = trust[last];
    }
  });
  return whole;
}

}  // namespace facet
