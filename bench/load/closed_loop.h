// Load from a fixed number of callers, each of which calls again as soon as it has an answer.

#ifndef FACET_BENCH_LOAD_CLOSED_LOOP_H_
#define FACET_BENCH_LOAD_CLOSED_LOOP_H_

#include <functional>
#include <map>
#include <vector>

#include "absl/status/status.h"

namespace facet::bench {

struct LoadShape {
  int callers = 1;
  // No call starts once either bound is reached.
  int calls = 1;
  double seconds = 1;
};

struct Tally {
  double seconds = 0;                // From the first call's start to the last one's end.
  double cpu_seconds = 0;            // Of this process.
  std::vector<double> latencies_ms;  // Of the calls that succeeded.
  std::map<absl::StatusCode, int> statuses;

  double successes() const { return static_cast<double>(latencies_ms.size()); }
  double throughput() const { return successes() / seconds; }
  Tally& operator+=(const Tally& other);
};

// `call` gets the call's number, and runs on many threads at once.
Tally RunClosedLoop(const LoadShape& shape, const std::function<absl::Status(int)>& call);

}  // namespace facet::bench

#endif  // FACET_BENCH_LOAD_CLOSED_LOOP_H_
