#include "core/eval/comparison.h"

#include "absl/strings/str_format.h"
#include "core/base/status.h"

namespace facet {

absl::Status CheckComparable(const Field& estimate, const Field& truth) {
  const int count = truth.component_count();
  if (estimate.component_count() != count || count < 1 || count > 2) {
    return BadInput("FIELD_COMPONENT_MISMATCH",
                    absl::StrFormat("`estimate` and `truth` have %d and %d components; both must "
                                    "be disparity (1) or both flow (2)",
                                    estimate.component_count(), count));
  }
  for (int c = 0; c < count; ++c) {
    FACET_RETURN_IF_ERROR(CheckSizeAgainstTruth("`truth`", truth[c], truth));
    FACET_RETURN_IF_ERROR(CheckSizeAgainstTruth("`estimate`", estimate[c], truth));
  }
  return absl::OkStatus();
}

}  // namespace facet
