// What facet promises of any input that it does not accept.

#ifndef FACET_TESTS_FUZZ_REFUSAL_H_
#define FACET_TESTS_FUZZ_REFUSAL_H_

#include "absl/status/status.h"
#include "core/base/status.h"
#include "gtest/gtest.h"

namespace facet::fuzz {

// Whether the status is an error. If so, it must blame the input and give a reason.
inline bool Refused(const absl::Status& status) {
  if (status.ok()) return false;
  EXPECT_TRUE(absl::IsInvalidArgument(status) && !ReasonOf(status).empty()) << status;
  return true;
}

}  // namespace facet::fuzz

#endif  // FACET_TESTS_FUZZ_REFUSAL_H_
