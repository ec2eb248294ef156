// Filling fields on all threads. For a large image a plain copy would hold up a cancellation.

#ifndef FACET_CORE_PAPER_COPY_H_
#define FACET_CORE_PAPER_COPY_H_

#include <algorithm>

#include "core/base/context.h"
#include "core/image/displacement.h"
#include "facet/raster.h"

namespace facet {

inline Field CopyOf(const Field& field, Context& context) {
  Field copy = MakeField(field.component_count(), field.width(), field.height());
  for (int c = 0; c < field.component_count(); ++c) {
    context.ForRows(field,
                    [&](int y) { std::copy_n(field[c].row(y), field.width(), copy[c].row(y)); });
  }
  return copy;
}

inline Field ZerosLike(const Field& field, Context& context) {
  Field zeros = MakeField(field.component_count(), field.width(), field.height());
  for (Raster<float>& component : zeros.components)
    context.ForRows(field, [&](int y) { std::fill_n(component.row(y), field.width(), 0.F); });
  return zeros;
}

}  // namespace facet

#endif  // FACET_CORE_PAPER_COPY_H_
