// How a server is set up.

#ifndef FACET_SERVER_SERVER_OPTIONS_H_
#define FACET_SERVER_SERVER_OPTIONS_H_

#include <cstdint>
#include <functional>
#include <string>

#include "absl/status/statusor.h"
#include "core/base/version.h"
#include "facet/io.h"
#include "facet/solve.h"

namespace facet {

// Protobuf cannot hold a larger message.
inline constexpr int64_t kLargestRequestBytes = INT32_MAX;

struct ServerLimits {
  int workers = AvailableCpus();  // Solves that run at once.
  int threads = AvailableCpus();  // For each of them.
  int queue = 16;                 // Calls that may wait for a worker.
  int64_t max_pixels = kDefaultMaxPixels;
  int64_t max_request_bytes = int64_t{256} << 20;
};

using Solver =
    std::function<absl::StatusOr<Result>(Problem, const Inputs&, const Options&, const Control&)>;

inline absl::StatusOr<Result> SolveWithCore(Problem problem, const Inputs& inputs,
                                            const Options& options, const Control& control) {
  return problem == Problem::kFlow ? SolveFlow(inputs, options, control)
                                   : SolveDisparity(inputs, options, control);
}

struct ServerOptions {
  // HOST:PORT, where port 0 takes a free one. Empty serves in-process calls only.
  std::string listen;
  ServerLimits limits;
  // Tests put a solver here that stalls, or returns what they need.
  Solver solver = SolveWithCore;
};

}  // namespace facet

#endif  // FACET_SERVER_SERVER_OPTIONS_H_
