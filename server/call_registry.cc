#include "server/call_registry.h"

#include <utility>

#include "core/base/sleep.h"

namespace facet {

CallRegistry::CallRegistry(std::chrono::milliseconds idle_timeout)
    : patrol_([this, idle_timeout](const std::stop_token& stop) { Patrol(stop, idle_timeout); }) {}

void CallRegistry::Add(std::shared_ptr<LiveCall> call) {
  const std::lock_guard lock(mutex_);
  calls_.insert(std::move(call));
}

void CallRegistry::Remove(const std::shared_ptr<LiveCall>& call) {
  const std::lock_guard lock(mutex_);
  calls_.erase(call);
  if (calls_.empty()) emptied_.notify_all();
}

void CallRegistry::AwaitEmpty(LiveCall::Clock::time_point deadline) {
  std::unique_lock lock(mutex_);
  emptied_.wait_until(lock, deadline, [this] { return calls_.empty(); });
}

void CallRegistry::Patrol(const std::stop_token& stop, std::chrono::milliseconds idle_timeout) {
  while (SleepUnlessStopped(idle_timeout / 8, stop)) {
    std::unique_lock lock(mutex_);
    const std::set<std::shared_ptr<LiveCall>> calls = calls_;
    lock.unlock();
    for (const auto& call : calls) call->EndIfIdle(LiveCall::Clock::now() - idle_timeout);
  }
}

}  // namespace facet
