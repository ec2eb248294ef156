// Trying a call again.

#ifndef FACET_CLIENT_LIB_RETRY_H_
#define FACET_CLIENT_LIB_RETRY_H_

#include <chrono>
#include <functional>
#include <optional>

#include "absl/status/status.h"
#include "facet/client.h"

namespace facet {

using Deadline = std::optional<std::chrono::system_clock::time_point>;

// The timeout covers all attempts together.
Deadline DeadlineOf(const CallControl& control);

// Repeats `attempt` while it says UNAVAILABLE or RESOURCE_EXHAUSTED, with pauses that double, or
// that the server asks for. Returns the last status when the attempts, or the time for one more,
// run out.
absl::Status Retry(int max_attempts, Deadline deadline, const std::stop_token& stop,
                   const std::function<absl::Status()>& attempt);

}  // namespace facet

#endif  // FACET_CLIENT_LIB_RETRY_H_
