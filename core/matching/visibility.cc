#include "core/matching/visibility.h"

#include <cmath>

#include "core/base/simd.h"
#include "core/matching/projection.h"

namespace facet {
namespace {

// Pixels whose values are this close lie on one surface, which may shrink without hiding itself.
constexpr float kSameSurface = 1.25F;

}  // namespace

Raster<int32_t> Frontmost(const Raster<int32_t>& targets, const Field& field,
                          const Raster<uint8_t>& support, Context& context) {
  return field.component_count() == 2 ? SourcesOf(targets, support, context)
                                      : SourcesOf(targets, field[0], context);
}

Raster<uint8_t> FindOcclusions(const Field& field, const Raster<uint8_t>& support,
                               Context& context) {
  const Raster<int32_t> targets = TargetsOf(field, context);
  const Raster<int32_t> shown = Frontmost(targets, field, support, context);
  Raster<uint8_t> occlusion(field.width(), field.height());
  context.ForRows(field, [&](int y) {
    const float* u = field[0].data();
    const float* v = field.components.back().data();
    const int32_t* target = targets.data();
    const int32_t* fronts = shown.data();
    uint8_t* out = occlusion.data();
    for (int32_t i = y * field.width(), end = i + field.width(); i < end; ++i) {
      const auto behind = [&](int32_t front) {
        return front != i &&
               Max(std::abs(u[i] - u[front]), std::abs(v[i] - v[front])) > kSameSurface;
      };
      out[i] = target[i] == kNoPixel || behind(fronts[target[i]]) ? 255 : 0;
    }
  });
  return occlusion;
}

}  // namespace facet
