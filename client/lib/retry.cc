#include "client/lib/retry.h"

#include <algorithm>
#include <random>

#include "core/base/sleep.h"
#include "proto/convert/status.h"

namespace facet {
namespace {

using std::chrono::milliseconds;

constexpr milliseconds kFirstPause(150);
constexpr milliseconds kLongestPause(5000);

// Callers who were refused together should not all come back together.
milliseconds Jittered(milliseconds pause) {
  std::random_device random;
  return pause + milliseconds(random() % (pause.count() / 2 + 1));
}

}  // namespace

Deadline DeadlineOf(const CallControl& control) {
  return control.timeout ? Deadline(std::chrono::system_clock::now() + *control.timeout)
                         : std::nullopt;
}

absl::Status Retry(int max_attempts, Deadline deadline, const std::stop_token& stop,
                   const std::function<absl::Status()>& attempt) {
  milliseconds backoff = kFirstPause;
  for (int attempts = 1;; ++attempts, backoff = std::min(2 * backoff, kLongestPause)) {
    absl::Status status = attempt();
    if (attempts >= max_attempts ||
        !(absl::IsUnavailable(status) || absl::IsResourceExhausted(status)))
      return status;
    const milliseconds pause = Jittered(std::clamp(RetryDelayOf(status), backoff, kLongestPause));
    if (deadline && std::chrono::system_clock::now() + pause >= *deadline) return status;
    if (!SleepUnlessStopped(pause, stop)) return absl::CancelledError();
  }
}

}  // namespace facet
