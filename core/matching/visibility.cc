#include "core/matching/visibility.h"

#include <cmath>

#include "core/base/simd.h"
#include "core/image/displacement.h"
#include "core/matching/projection.h"

namespace facet {

Raster<int32_t> Frontmost(const Raster<int32_t>& targets, const Field& field,
                          const Raster<uint8_t>& support, Context& context) {
  return field.component_count() == 2 ? SourcesOf(targets, support, context)
                                      : SourcesOf(targets, field[0], context);
}

Raster<uint8_t> FindOcclusions(const Field& field, const Raster<uint8_t>& support,
                               Context& context) {
  const Raster<int32_t> targets = TargetsOf(field, context);
  // A steep surface shrinks without hiding itself, so it gets some leeway.
  const auto apart = [u = field[0].data(), v = field.components.back().data()](int32_t a,
                                                                               int32_t b) {
    return Max(std::abs(u[a] - u[b]), std::abs(v[a] - v[b])) > 1.25F * kSameSurface;
  };
  return FindHidden(targets, Frontmost(targets, field, support, context), apart, context);
}

}  // namespace facet
