#include "server/call_registry.h"

#include <utility>

#include "core/base/sleep.h"

namespace facet {

CallRegistry::CallRegistry(std::chrono::milliseconds idle_timeout)
    : patrol_([this, idle_timeout](const std::stop_token& stop) { Patrol(stop, idle_timeout); }) {}

void CallRegistry::Add(std::shared_ptr<LiveCall> call) {
  const std::lock_guard lock(mutex_);
  calls_.push_back(std::move(call));
}

void CallRegistry::Remove(const std::shared_ptr<LiveCall>& call) {
  const std::lock_guard lock(mutex_);
  std::erase(calls_, call);
  if (calls_.empty()) emptied_.notify_all();
}

bool CallRegistry::RefuseNewerArrivals(const absl::Status& refusal) {
  std::vector<std::shared_ptr<LiveCall>> calls = Snapshot();
  std::erase_if(calls, [](const auto& call) { return !call->IsArriving(); });
  for (size_t i = calls.size() / 2; i < calls.size(); ++i) calls[i]->RefuseIfArriving(refusal);
  return !calls.empty();
}

void CallRegistry::AwaitEmpty(LiveCall::Clock::time_point deadline) {
  std::unique_lock lock(mutex_);
  emptied_.wait_until(lock, deadline, [this] { return calls_.empty(); });
}

std::vector<std::shared_ptr<LiveCall>> CallRegistry::Snapshot() {
  const std::lock_guard lock(mutex_);
  return calls_;
}

void CallRegistry::Patrol(const std::stop_token& stop, std::chrono::milliseconds idle_timeout) {
  while (SleepUnlessStopped(idle_timeout / 8, stop)) {
    for (const auto& call : Snapshot()) call->EndIfIdle(LiveCall::Clock::now() - idle_timeout);
  }
}

}  // namespace facet
