#include "core/matching/given_field.h"

#include <limits>
#include <utility>

#include "core/base/simd.h"
#include "core/image/displacement.h"
#include "core/image/fill_holes.h"
#include "core/image/gaps.h"
#include "core/matching/projection.h"
#include "core/matching/visibility.h"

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
  const Raster<int32_t> shown = Frontmost(targets, forward.field, forward.trust, context);
  Field inverse = MakeField(forward.field.component_count(), shown.width(), shown.height());
  // Still with the forward signs, so that holes in a disparity are filled from the background.
  context.ForRows(shown, [&](int y) {
    for (int c = 0; c < inverse.component_count(); ++c) {
      for (int x = 0; x < shown.width(); ++x) {
        inverse[c](x, y) = shown(x, y) < 0 ? std::numeric_limits<float>::quiet_NaN()
                                           : forward.field[c][shown(x, y)];
      }
    }
  });
  Matches backward = MatchesOf(inverse, context);
  for (Raster<float>& component : backward.field.components) {
    context.ForRows(component, [&](int y) {
      for (float& value : std::span(component.row(y), component.width())) value = -value;
    });
  }
  return backward;
}

Field Reversed(const Field& field, Context& context) {
  Matches backward = Invert(MatchesOf(field, context), context);
  // Either view's disparity is positive for a near point.
  if (field.component_count() == 1) {
    context.ForRows(field, [&](int y) {
      for (float& value : std::span(backward.field[0].row(y), field.width())) value = -value;
    });
  }
  Forget(backward.trust, backward.field, context);
  return std::move(backward.field);
}

}  // namespace facet
