// What is known of calls once they have ended: the source of the log and of the metrics.

#ifndef FACET_SERVER_MONITORING_RECORDS_H_
#define FACET_SERVER_MONITORING_RECORDS_H_

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "facet/result.h"

namespace facet {

using Clock = std::chrono::steady_clock;

struct CallRecord {
  std::string method;       // Such as "Disparity".
  std::string request_id;   // The caller's x-request-id, or else a new one.
  std::string traceparent;  // The caller's, if it is well formed.
  std::string peer;
  absl::Status status;
  Clock::time_point began = Clock::now();
  double seconds = 0;

  int64_t request_bytes = 0;  // Of all its requests.
  int64_t frames = 0;         // That a sequence has accepted.
  int width = 0;  // These stay empty for a call that was refused before its request was understood.
  int height = 0;
  std::string preset;
  std::optional<double> queue_seconds;  // Of all its runs. Set if it got a worker.
};

// One spell on a worker: a pair has one, and a sequence one for each frame.
struct RunRecord {
  double queue_seconds = 0;
  std::vector<StageTime> stages;  // Set if it gave a result.
};

// The server at one moment.
struct ServerLoad {
  bool ready = false;
  int queued_calls = 0;
  int running_calls = 0;
  int open_sequences = 0;
  int64_t reserved_bytes = 0;
  int64_t budget_bytes = 0;
};

}  // namespace facet

#endif  // FACET_SERVER_MONITORING_RECORDS_H_
