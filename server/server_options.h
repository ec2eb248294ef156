// How a server is set up, and what it tells of its calls: the source of the log and the metrics.

#ifndef FACET_SERVER_SERVER_OPTIONS_H_
#define FACET_SERVER_SERVER_OPTIONS_H_

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/machine.h"
#include "facet/io.h"
#include "facet/solve.h"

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

// Protobuf cannot hold a larger message.
inline constexpr int64_t kLargestRequestBytes = INT32_MAX;

struct ServerLimits {
  int workers = AvailableCpus();  // Solves that run at once.
  int threads = AvailableCpus();  // For a solve that runs alone. Several share them.
  int queue = 16;                 // Calls that may wait for a worker.
  int64_t max_pixels = kDefaultMaxPixels;
  int64_t max_request_bytes = int64_t{256} << 20;
  int64_t memory_limit = AvailableMemory();
  // How long a caller may take to send a request, or to accept one part of a result.
  std::chrono::milliseconds idle_timeout = std::chrono::minutes(1);

  // Calls that may upload, wait or run. As many sequences may be open besides.
  int places() const { return workers + queue; }

  // The memory is shared out between the program itself, gRPC's buffers, the requests that have
  // arrived, and the solves. Separate shares mean that waiting calls cannot starve running ones.
  static constexpr int64_t kProgramBytes = int64_t{64} << 20;
  int64_t transport_bytes() const { return memory_limit / 8; }
  int64_t request_bytes() const { return memory_limit / 8; }
  int64_t solve_bytes() const {
    return memory_limit - kProgramBytes - transport_bytes() - request_bytes();
  }
  // The most of the solves' share that all sequences together may keep between their steps.
  int64_t sequence_bytes() const { return solve_bytes() / 4; }
  // A request has to fit gRPC's share with room to spare.
  int64_t largest_request() const { return std::min(max_request_bytes, memory_limit / 10); }
};

// Paths of files. Without the first two, the server speaks plain text.
struct AccessOptions {
  std::string tls_cert;
  std::string tls_key;
  std::string tls_client_ca;  // If set, callers need a certificate that it has signed.
  std::string token_file;     // If set, callers need one of its bearer tokens.
  bool insecure = false;      // Allows plain text beyond loopback.
};

using Solver =
    std::function<absl::StatusOr<Result>(Problem, const Inputs&, const Options&, const Control&)>;

// The memory that this process occupies now.
int64_t ResidentBytes();

struct ServerOptions {
  // HOST:PORT, where port 0 takes a free one. Empty serves in-process calls only.
  std::string listen;
  ServerLimits limits;
  // If set, it solves each pair and step in place of the core. Tests stall, or return what they
  // need.
  Solver solver;
  AccessOptions access;
  std::function<int64_t()> resident_bytes = ResidentBytes;
  // Called once for each call and each run, from any thread. They must not block.
  std::function<void(const CallRecord&)> on_call_ended = [](const CallRecord&) {};
  std::function<void(const RunRecord&)> on_run_ended = [](const RunRecord&) {};
};

}  // namespace facet

#endif  // FACET_SERVER_SERVER_OPTIONS_H_
