// What all calls share, and the watch over those that have begun and not yet ended.

#ifndef FACET_SERVER_CALLS_RESOURCES_H_
#define FACET_SERVER_CALLS_RESOURCES_H_

#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "server/calls/scheduler.h"
#include "server/server_options.h"

namespace facet {

class SolveCall;

// Thread-safe. It must outlive its calls.
class CallResources {
 public:
  CallResources(const ServerLimits& given, std::function<void(const RunRecord&)> on_run);

  // Keeps a call alive in between, and ends it if its caller idles.
  void Add(std::shared_ptr<SolveCall> call);
  void Remove(const std::shared_ptr<SolveCall>& call);

  // Returns when no call is left, or at the deadline.
  void AwaitEmpty(Clock::time_point deadline);

  // For as long as the thread lasts, keeps uploads from taking the process over its memory limit.
  //
  // gRPC tells a request's size only when all of it is in memory, so nothing can be reserved for it
  // before. gRPC's own quota, which `set_quota` sets, would bound the uploads, but it resets
  // streams at random, open sequences among them. So uploads may use whatever memory is free, and
  // the newest give way when it runs out.
  std::jthread GuardMemory(std::function<int64_t()> resident_bytes,
                           std::function<void(int64_t)> set_quota);

  const ServerLimits limits;
  const std::function<void(const RunRecord&)> on_run_ended;
  // No call waits for these: what is not there is refused.
  Budget places{limits.places()};
  Budget request_bytes{limits.request_bytes()};
  Budget sequence_places{limits.places()};
  // Only caps what sequences keep. The memory itself comes from the scheduler.
  Budget sequence_bytes{limits.sequence_bytes()};
  Scheduler scheduler{limits.workers, limits.solve_bytes()};

 private:
  std::vector<std::shared_ptr<SolveCall>> Snapshot();
  bool RefuseNewerArrivals();

  std::mutex mutex_;
  std::condition_variable emptied_;
  std::vector<std::shared_ptr<SolveCall>> calls_;  // The oldest first.
  std::jthread patrol_;                            // Last, so that it is joined first.
};

}  // namespace facet

#endif  // FACET_SERVER_CALLS_RESOURCES_H_
