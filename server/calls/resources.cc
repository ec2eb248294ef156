#include "server/calls/resources.h"

#include <algorithm>
#include <utility>

#include "core/base/raster_memory.h"
#include "core/base/sleep.h"
#include "server/calls/solve_call.h"

namespace facet {
namespace {

// More than uploads and solves together can fill. It sets how soon the next check is due.
constexpr int64_t kGrowthPerMs = int64_t{16} << 20;
constexpr int64_t kShortestPauseMs = 2;
constexpr int64_t kLongestPauseMs = 1000;

}  // namespace

CallResources::CallResources(const ServerLimits& given,
                             std::function<void(const RunRecord&)> on_run)
    : limits(given), on_run_ended(std::move(on_run)), patrol_([this](const std::stop_token& stop) {
        while (SleepUnlessStopped(limits.idle_timeout / 8, stop)) {
          for (const auto& call : Snapshot()) call->EndIfIdle(Clock::now() - limits.idle_timeout);
        }
      }) {}

void CallResources::Add(std::shared_ptr<SolveCall> call) {
  const std::lock_guard lock(mutex_);
  calls_.push_back(std::move(call));
}

void CallResources::Remove(const std::shared_ptr<SolveCall>& call) {
  const std::lock_guard lock(mutex_);
  std::erase(calls_, call);
  if (calls_.empty()) emptied_.notify_all();
}

void CallResources::AwaitEmpty(Clock::time_point deadline) {
  std::unique_lock lock(mutex_);
  emptied_.wait_until(lock, deadline, [this] { return calls_.empty(); });
}

std::vector<std::shared_ptr<SolveCall>> CallResources::Snapshot() {
  const std::lock_guard lock(mutex_);
  return calls_;
}

// Refuses the newer half of the calls that are arriving, rounded up. False if there is none.
bool CallResources::RefuseNewerArrivals() {
  std::vector<std::shared_ptr<SolveCall>> calls = Snapshot();
  std::erase_if(calls, [](const auto& call) { return !call->IsArriving(); });
  for (size_t i = calls.size() / 2; i < calls.size(); ++i) calls[i]->RefuseIfArriving();
  return !calls.empty();
}

std::jthread CallResources::GuardMemory(std::function<int64_t()> resident_bytes,
                                        std::function<void(int64_t)> set_quota) {
  return std::jthread([this, resident_bytes = std::move(resident_bytes),
                       set_quota = std::move(set_quota)](const std::stop_token& stop) {
    // All else fits below this mark. The rest is for what arrives until a refusal takes effect.
    const int64_t mark = limits.memory_limit - limits.transport_bytes();
    int64_t pause_ms = 0;
    do {
      if (resident_bytes() > mark) ReleaseIdleMemory();
      const int64_t excess = resident_bytes() - mark;
      const bool refused = excess > 0 && RefuseNewerArrivals();
      // With no newcomer left, someone sends far more than was agreed, and only gRPC can stop that.
      const bool last_resort = !refused && excess > limits.transport_bytes() / 2;
      set_quota(last_resort ? limits.transport_bytes() : limits.memory_limit);
      pause_ms = std::clamp(-excess / kGrowthPerMs, kShortestPauseMs, kLongestPauseMs);
    } while (SleepUnlessStopped(std::chrono::milliseconds(pause_ms), stop));
  });
}

}  // namespace facet
