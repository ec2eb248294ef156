#include "bench/load/closed_loop.h"

#include <atomic>
#include <chrono>
#include <ctime>
#include <thread>

namespace facet::bench {
namespace {

using Clock = std::chrono::steady_clock;

double SecondsSince(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

}  // namespace

Tally& Tally::operator+=(const Tally& other) {
  seconds += other.seconds;
  cpu_seconds += other.cpu_seconds;
  latencies_ms.insert(latencies_ms.end(), other.latencies_ms.begin(), other.latencies_ms.end());
  for (const auto& [code, count] : other.statuses) statuses[code] += count;
  return *this;
}

Tally RunClosedLoop(const LoadShape& shape, const std::function<absl::Status(int)>& call) {
  const Clock::time_point start = Clock::now();
  const std::clock_t cpu_start = std::clock();
  std::atomic<int> next = 0;
  const auto keep_calling = [&](Tally& tally) {
    for (int i = next++; i < shape.calls && SecondsSince(start) < shape.seconds; i = next++) {
      const Clock::time_point sent = Clock::now();
      const absl::Status status = call(i);
      if (status.ok()) tally.latencies_ms.push_back(1000 * SecondsSince(sent));
      ++tally.statuses[status.code()];
    }
  };

  std::vector<Tally> tallies(shape.callers);
  std::vector<std::jthread> callers;
  callers.reserve(tallies.size());
  for (Tally& tally : tallies) callers.emplace_back(keep_calling, std::ref(tally));
  callers.clear();

  Tally total = {.seconds = SecondsSince(start),
                 .cpu_seconds = static_cast<double>(std::clock() - cpu_start) / CLOCKS_PER_SEC};
  for (const Tally& tally : tallies) total += tally;
  return total;
}

}  // namespace facet::bench
