// An error's advice on when to try again.

#ifndef FACET_PROTO_CONVERT_RETRY_DELAY_H_
#define FACET_PROTO_CONVERT_RETRY_DELAY_H_

#include <chrono>
#include <cstdint>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/cord.h"
#include "absl/strings/numbers.h"

namespace facet {

inline constexpr char kRetryDelayPayload[] = "facet/retry_delay_ms";

inline absl::Status WithRetryDelay(absl::Status status, std::chrono::milliseconds delay) {
  // As a view, for the reason given in core/base/status.cc.
  const std::string text = std::to_string(delay.count());
  status.SetPayload(kRetryDelayPayload, absl::Cord(absl::string_view(text)));
  return status;
}

// Zero if the error gives none.
inline std::chrono::milliseconds RetryDelayOf(const absl::Status& status) {
  int64_t count = 0;
  const std::string text(status.GetPayload(kRetryDelayPayload).value_or(absl::Cord()));
  return std::chrono::milliseconds(absl::SimpleAtoi(text, &count) ? count : 0);
}

}  // namespace facet

#endif  // FACET_PROTO_CONVERT_RETRY_DELAY_H_
