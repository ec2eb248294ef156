#include "server/calls/scheduler.h"

#include <algorithm>
#include <utility>

namespace facet {

Scheduler::Scheduler(int workers, int64_t memory_bytes)
    : worker_count_(workers), memory_bytes_(memory_bytes) {
  workers_.reserve(workers);
  for (int i = 0; i < workers; ++i)
    workers_.emplace_back([this](const std::stop_token& stop) { Work(stop); });
}

void Scheduler::Submit(std::shared_ptr<Task> task, Claim claim) {
  std::unique_lock lock(mutex_);
  queue_.push_back({std::move(task), claim});
  Advance(std::move(lock));
}

bool Scheduler::Withdraw(const Task& task) {
  std::unique_lock lock(mutex_);
  const auto found =
      std::ranges::find(queue_, &task, [](const Entry& entry) { return entry.task.get(); });
  if (found == queue_.end()) return false;
  const std::shared_ptr<Task> outlives_lock = std::move(found->task);
  queue_.erase(found);
  Advance(std::move(lock));
  return true;
}

Scheduler::Load Scheduler::load() const {
  const std::lock_guard lock(mutex_);
  return {static_cast<int>(queue_.size()), running_,
          in_turn_.used() + passing_.used() + kept_.used()};
}

Budget Scheduler::NewAccount() {
  return Budget(memory_bytes_, [this] { Advance(std::unique_lock(mutex_)); });
}

Scheduler::Plan Scheduler::MakePlan() const {
  Plan plan;
  int idle_workers = worker_count_ - running_;
  const int64_t passing = passing_.used();
  int64_t kept = kept_.used();  // With that of the entries so far.
  int64_t free = memory_bytes_ - in_turn_.used() - passing - kept;
  // What passers may still keep. With more, a passed task would wait for them without end.
  int64_t keepable = memory_bytes_;
  bool may_start = true;
  for (size_t i = 0; i < queue_.size(); ++i) {
    const auto& [task, claim] = queue_[i];
    const int64_t needed = claim.bytes + claim.kept_bytes;
    kept += claim.kept_bytes;
    if (may_start && idle_workers > 0 && needed <= free && claim.kept_bytes <= keepable) {
      plan.starting.push_back(i);
      --idle_workers;
      free -= needed;
      keepable -= claim.kept_bytes;
      continue;
    }
    if (plan.waiting.empty() && needed <= free + passing) may_start = false;
    keepable = std::clamp<int64_t>(memory_bytes_ - kept - claim.bytes, 0, keepable);
    plan.waiting.push_back(task);
  }
  return plan;
}

void Scheduler::Work(const std::stop_token& stop) {
  while (true) {
    std::vector<size_t> starting;
    std::unique_lock lock(mutex_);
    const auto can_start = [&] { return !(starting = MakePlan().starting).empty(); };
    // Once told to stop, a worker stays only for what is still queued.
    if (!wake_.wait(lock, stop, can_start))
      wake_.wait(lock, [&] { return can_start() || queue_.empty(); });
    if (starting.empty()) return;
    const auto entry = queue_.begin() + static_cast<std::ptrdiff_t>(starting.front());
    Budget& account = entry == queue_.begin() ? in_turn_ : passing_;
    Grant grant = {account.Take(entry->claim.bytes), kept_.Take(entry->claim.kept_bytes)};
    const std::shared_ptr<Task> task = std::move(entry->task);
    queue_.erase(entry);
    ++running_;
    const int sharers = std::min(worker_count_, running_ + static_cast<int>(queue_.size()));
    wake_.notify_all();  // The next task may be smaller, or there may be none.
    lock.unlock();

    task->Run(std::move(grant), sharers);

    lock.lock();
    --running_;
    Advance(std::move(lock));
    task->OnRunEnded();
  }
}

void Scheduler::Advance(std::unique_lock<std::mutex> lock) {
  wake_.notify_all();
  const std::vector<std::shared_ptr<Task>> waiting = MakePlan().waiting;
  lock.unlock();
  int position = 0;
  for (const std::shared_ptr<Task>& task : waiting) task->OnQueued(++position);
}

}  // namespace facet
