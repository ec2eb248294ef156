// Rendered pairs, solved either by a server or by the bare core.

#ifndef FACET_BENCH_LOAD_WORKLOAD_H_
#define FACET_BENCH_LOAD_WORKLOAD_H_

#include <chrono>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "core/eval/suites.h"
#include "facet/client.h"

namespace facet::bench {

struct WorkloadSpec {
  Problem problem = Problem::kDisparity;
  Preset preset = Preset::kBalanced;
  int width = 640;
  int height = 480;
  RasterChoice rasters;
  std::chrono::seconds timeout{60};  // For each call to a server.
};

// Thread-safe. A call's number chooses its pair.
class Workload {
 public:
  // Throws if the core refuses the pairs.
  explicit Workload(const WorkloadSpec& spec);

  // On one thread, from pixels that are already decoded.
  absl::Status SolveInCore(int number) const;
  // Sends raw RGB. A result that differs from the core's counts as DATA_LOSS.
  absl::Status SolveOnServer(const Client& client, int number) const;

 private:
  struct Pair {
    ScenePair scene;
    Options options;
    std::string first_rgb;
    std::string second_rgb;
    Result expected;
  };

  WorkloadSpec spec_;
  std::vector<Pair> pairs_;
};

}  // namespace facet::bench

#endif  // FACET_BENCH_LOAD_WORKLOAD_H_
