// What all measures share: a pixel's error, and the checks that two rasters can be compared.

#ifndef FACET_CORE_EVAL_COMPARISON_H_
#define FACET_CORE_EVAL_COMPARISON_H_

#include <cmath>
#include <cstddef>
#include <limits>

#include "absl/status/status.h"
#include "core/pipeline/check_inputs.h"
#include "facet/raster.h"

namespace facet {

// One pixel of a field. Disparity is (d, 0).
struct FieldValue {
  static FieldValue At(const Field& field, size_t pixel) {
    return {field[0][pixel], field.component_count() == 2 ? field[1][pixel] : 0};
  }

  bool IsKnown() const { return std::isfinite(u) && std::isfinite(v); }
  double Length() const { return std::sqrt(u * u + v * v); }

  // Infinite if this value is unknown.
  double ErrorAgainst(FieldValue truth) const {
    return IsKnown() ? FieldValue{u - truth.u, v - truth.v}.Length()
                     : std::numeric_limits<double>::infinity();
  }

  double u;
  double v;
};

template <typename T>
absl::Status CheckSizeAgainstTruth(const char* subject, const Raster<T>& raster,
                                   const Field& truth) {
  return CheckSameSize("FIELD_SIZE_MISMATCH", subject, SizeOf(raster), "`truth`", SizeOf(truth));
}

// Both must be disparity or both flow, with components of one size.
absl::Status CheckComparable(const Field& estimate, const Field& truth);

}  // namespace facet

#endif  // FACET_CORE_EVAL_COMPARISON_H_
