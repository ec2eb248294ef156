// Errors that carry a stable reason beside their message.
//
// A message names the cause and the cure. It puts options and inputs in backticks, under their API
// names (`max_disparity`, `left`), so that the command line can show its own flags and paths there.

#ifndef FACET_CORE_BASE_STATUS_H_
#define FACET_CORE_BASE_STATUS_H_

#include <map>
#include <string>
#include <string_view>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/strings/str_format.h"
#include "facet/error.h"

namespace facet {

// `reason` is in UPPER_SNAKE_CASE. Callers and tests match it rather than the wording.
absl::Status Error(absl::StatusCode code, std::string_view reason, std::string_view message);

inline absl::Status BadInput(std::string_view reason, std::string_view message) {
  return Error(absl::StatusCode::kInvalidArgument, reason, message);
}

template <typename... Args>
  requires(sizeof...(Args) > 0)
absl::Status BadInput(std::string_view reason, const absl::FormatSpec<Args...>& format,
                      const Args&... args) {
  return BadInput(reason, absl::StrFormat(format, args...));
}

// The same error, with "subject: " before its message. Success stays as it is.
absl::Status About(std::string_view subject, const absl::Status& status);

template <typename T>
absl::StatusOr<T> About(std::string_view subject, absl::StatusOr<T> value) {
  if (!value.ok()) return About(subject, value.status());
  return value;
}

// An error's values for programs. Each is its payload "facet/KEY". Error sets "reason", and "field"
// to the first name in backticks. About keeps them all. An OK status takes none.
absl::Status WithValue(absl::Status status, std::string_view key, std::string_view value);
std::map<std::string, std::string> ValuesOf(const absl::Status& status);

}  // namespace facet

#define FACET_RETURN_IF_ERROR(expression)                                   \
  do {                                                                      \
    if (absl::Status status_ = (expression); !status_.ok()) return status_; \
  } while (false)

#define FACET_CONCAT_EXPANDED(a, b) a##b
#define FACET_CONCAT(a, b) FACET_CONCAT_EXPANDED(a, b)
#define FACET_ASSIGN_OR_RETURN_VIA(temporary, target, expression) \
  auto temporary = (expression);                                  \
  if (!temporary.ok()) return temporary.status();                 \
  target = *std::move(temporary)
#define FACET_ASSIGN_OR_RETURN(target, expression) \
  FACET_ASSIGN_OR_RETURN_VIA(FACET_CONCAT(status_or_, __LINE__), target, expression)

#endif  // FACET_CORE_BASE_STATUS_H_
