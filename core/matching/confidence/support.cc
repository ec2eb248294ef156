#include "core/matching/confidence/support.h"

#include <algorithm>
#include <cmath>

#include "core/base/simd.h"
#include "core/image/smooth.h"

namespace facet {
namespace {

constexpr int kSupportRadius = 3;
constexpr int kJumpRadius = 2;

}  // namespace

Raster<uint8_t> RateSupport(const Field& field, const Matches& matches, Context& context) {
  const int width = field.width();
  const int last = field.component_count() - 1;
  Raster<float> support(width, field.height());
  Raster<float> jumps(width, field.height());

  context.ForRows(field, [&](int y) {
    const float* u = field[0].row(y);
    const float* v = field[last].row(y);
    VectorFor(0, width,
              [=, match_u = matches.field[0].row(y), match_v = matches.field[last].row(y),
               trust = matches.trust.row(y), out = support.row(y)](int x) {
                const float squared = (u[x] - match_u[x]) * (u[x] - match_u[x]) +
                                      last * (v[x] - match_v[x]) * (v[x] - match_v[x]);
                out[x] = trust[x] / (1 + 2 * squared);
              });
    const ptrdiff_t down = y + 1 < field.height() ? width : 0;
    VectorFor(0, width - 1, [=, out = jumps.row(y)](int x) {
      const float step = Max(Max(std::abs(u[x + 1] - u[x]), std::abs(u[x + down] - u[x])),
                             Max(std::abs(v[x + 1] - v[x]), std::abs(v[x + down] - v[x])));
      out[x] = Min(step * step, 1.F);
    });
    jumps(width - 1, y) = 0;
  });
  const Raster<float> nearby_support = BoxFilter(support, kSupportRadius, context);
  jumps = BoxFilter(jumps, kJumpRadius, context);

  Raster<uint8_t> rating(width, field.height());
  context.ForRows(field, [&](int y) {
    VectorFor(0, width,
              [own = support.row(y), nearby = nearby_support.row(y), jump = jumps.row(y),
               out = rating.row(y)](int x) {
                out[x] =
                    static_cast<uint8_t>(Round(std::sqrt(own[x] * nearby[x]) / (1 + 4 * jump[x])));
              });
  });
  return rating;
}

}  // namespace facet
