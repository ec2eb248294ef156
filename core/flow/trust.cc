#include "core/flow/trust.h"

#include "core/base/simd.h"

namespace facet {
namespace {

// A round trip that misses by this many pixels, plus this share of the motion, earns nothing.
constexpr float kMaxMiss = 2;
constexpr float kMaxRelativeMiss = 0.05F;

}  // namespace

Raster<uint8_t> Consistency(const Field& flow, const Field& reverse, Context& context) {
  Raster<uint8_t> consistency(flow.width(), flow.height());
  context.ForRows(flow, [&](int y) {
    VectorFor(
        0, flow.width(),
        [y, width = flow.width(), height = flow.height(), u = flow[0].row(y), v = flow[1].row(y),
         back_u = reverse[0].data(), back_v = reverse[1].data(), out = consistency.row(y)](int x) {
          const int column = Round(x + u[x]);
          const int row = Round(y + v[x]);
          const int target = Clamp(row, 0, height - 1) * width + Clamp(column, 0, width - 1);
          const int outside = Max(Max(-column, column - width + 1), Max(-row, row - height + 1));
          const float du = u[x] + back_u[target];
          const float dv = v[x] + back_v[target];
          const float limit = kMaxMiss * kMaxMiss +
                              kMaxRelativeMiss * kMaxRelativeMiss * (u[x] * u[x] + v[x] * v[x]);
          const float agreement = Max(0.F, 1 - (du * du + dv * dv) / limit);
          out[x] = Select(outside > 0, 0, Round(255 * agreement * agreement));
        });
  });
  return consistency;
}

}  // namespace facet
