// Helpers for tests of functions that return a status.

#ifndef FACET_TESTS_SUPPORT_STATUS_H_
#define FACET_TESTS_SUPPORT_STATUS_H_

#include <stdexcept>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "core/base/status.h"
#include "gmock/gmock.h"

namespace facet::test {

// The value; an error fails the test with its message.
template <typename T>
T Ok(absl::StatusOr<T> value) {
  if (!value.ok()) throw std::runtime_error(value.status().ToString());
  return *std::move(value);
}

// Matches an absl::Status with that reason, whose message holds that text.
MATCHER_P2(IsError, reason, text, "") {
  return ReasonOf(arg) == reason && std::string(arg.message()).find(text) != std::string::npos;
}

}  // namespace facet::test

#endif  // FACET_TESTS_SUPPORT_STATUS_H_
