#include "server/scheduler.h"

#include <algorithm>
#include <optional>
#include <utility>

namespace facet {

Scheduler::Scheduler(int workers, int64_t memory_bytes)
    : worker_count_(workers), memory_(memory_bytes, [this] { Advance(std::unique_lock(mutex_)); }) {
  workers_.reserve(workers);
  for (int i = 0; i < workers; ++i) workers_.emplace_back(&Scheduler::Work, this);
}

Scheduler::~Scheduler() {
  const std::lock_guard lock(mutex_);
  stopping_ = true;
  wake_.notify_all();
}

void Scheduler::Submit(std::shared_ptr<Task> task, int64_t bytes) {
  std::unique_lock lock(mutex_);
  queue_.push_back({std::move(task), bytes});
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
  return {static_cast<int>(queue_.size()), running_, memory_.used()};
}

void Scheduler::Work() {
  while (true) {
    std::optional<Budget::Lease> memory;
    std::unique_lock lock(mutex_);
    wake_.wait(lock, [&] {
      if (queue_.empty()) return stopping_;
      memory = memory_.TryTake(queue_.front().bytes);
      return memory.has_value();
    });
    if (!memory) return;
    const std::shared_ptr<Task> task = std::move(queue_.front().task);
    queue_.pop_front();
    ++running_;
    const int sharers = std::min(worker_count_, running_ + static_cast<int>(queue_.size()));
    wake_.notify_all();  // The next task may be smaller, or there may be none.
    lock.unlock();

    task->Run(*std::move(memory), sharers);

    lock.lock();
    --running_;
    Advance(std::move(lock));
    task->OnRunEnded();
  }
}

void Scheduler::Advance(std::unique_lock<std::mutex> lock) {
  wake_.notify_all();
  int idle_workers = worker_count_ - running_;
  int64_t free_bytes = memory_.capacity() - memory_.used();
  std::vector<std::shared_ptr<Task>> waiting;
  for (const Entry& entry : queue_) {
    free_bytes -= entry.bytes;
    if (--idle_workers < 0 || free_bytes < 0) waiting.push_back(entry.task);
  }
  lock.unlock();
  int position = 0;
  for (const std::shared_ptr<Task>& task : waiting) task->OnQueued(++position);
}

}  // namespace facet
