// When a value counts as right.

#ifndef FACET_CORE_MATCHING_CONFIDENCE_TOLERANCE_H_
#define FACET_CORE_MATCHING_CONFIDENCE_TOLERANCE_H_

#include "core/base/simd.h"

namespace facet {

// The square of the error that is allowed: one of the result's pixels, which is `pixel` long, or 5%
// of the value's length if that is more.
constexpr float SquaredTolerance(float squared_length, float pixel = 1) {
  return Max(pixel * pixel, 0.05F * 0.05F * squared_length);
}

}  // namespace facet

#endif  // FACET_CORE_MATCHING_CONFIDENCE_TOLERANCE_H_
