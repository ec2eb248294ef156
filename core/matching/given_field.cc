#include "core/matching/given_field.h"

#include <limits>
#include <utility>

#include "core/base/simd.h"
#include "core/image/displacement.h"
#include "core/image/fill_holes.h"
#include "core/image/gaps.h"
#include "core/matching/projection.h"

namespace facet {

Matches MatchesOf(const Field& field, Context& context) {
  Raster<uint8_t> trust(field.width(), field.height());
  context.ForRows(field, [&](int y) {
    const size_t first = static_cast<size_t>(y) * field.width();
    for (size_t i = first; i < first + field.width(); ++i) trust[i] = IsKnown(field, i) ? 255 : 0;
  });
  return {FillHoles(field, context), std::move(trust)};
}

Matches Invert(const Matches& forward, Context& context) {
  Raster<int32_t> targets = TargetsOf(forward.field, context);
  context.ForRows(targets, [&](int y) {
    VectorFor(0, targets.width(), [trust = forward.trust.row(y), row = targets.row(y)](int x) {
      row[x] = Select(trust[x] == 0, kNoPixel, row[x]);
    });
  });
  return Invert(forward, Frontmost(targets, forward.field, forward.trust, context), context);
}

Field Reversed(const Field& field, Context& context) {
  Matches backward = Invert(MatchesOf(field, context), context);
  // Either view's disparity is positive for a near point.
  if (field.component_count() == 1) backward.field = Negated(std::move(backward.field), context);
  Forget(backward.trust, backward.field, context);
  return std::move(backward.field);
}

}  // namespace facet
