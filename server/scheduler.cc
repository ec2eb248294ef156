#include "server/scheduler.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "absl/strings/str_format.h"
#include "core/base/status.h"

namespace facet {

Scheduler::Scheduler(int workers, int queue_capacity)
    : queue_capacity_(queue_capacity), idle_workers_(workers) {
  workers_.reserve(workers);
  for (int i = 0; i < workers; ++i) workers_.emplace_back(&Scheduler::Work, this);
}

Scheduler::~Scheduler() {
  const std::lock_guard lock(mutex_);
  stopping_ = true;
  wake_.notify_all();
}

absl::Status Scheduler::Submit(std::shared_ptr<Task> task) {
  std::unique_lock lock(mutex_);
  if (std::ssize(queue_) - idle_workers_ >= queue_capacity_) {
    return Error(absl::StatusCode::kResourceExhausted, "QUEUE_FULL",
                 absl::StrFormat("the server is busy and its queue of %d is full; try again later",
                                 queue_capacity_));
  }
  queue_.push_back(std::move(task));
  wake_.notify_one();
  AnnouncePositions(std::move(lock));
  return absl::OkStatus();
}

bool Scheduler::Withdraw(const Task& task) {
  std::unique_lock lock(mutex_);
  const auto found = std::ranges::find(queue_, &task, &std::shared_ptr<Task>::get);
  if (found == queue_.end()) return false;
  const std::shared_ptr<Task> outlives_lock = std::move(*found);
  queue_.erase(found);
  AnnouncePositions(std::move(lock));
  return true;
}

void Scheduler::Work() {
  while (true) {
    std::unique_lock lock(mutex_);
    wake_.wait(lock, [this] { return stopping_ || !queue_.empty(); });
    if (queue_.empty()) return;
    const std::shared_ptr<Task> task = std::move(queue_.front());
    queue_.pop_front();
    --idle_workers_;
    lock.unlock();

    task->Run();

    lock.lock();
    ++idle_workers_;
    AnnouncePositions(std::move(lock));
    task->OnRunEnded();
  }
}

void Scheduler::AnnouncePositions(std::unique_lock<std::mutex> lock) {
  const auto first = std::ranges::next(queue_.begin(), idle_workers_, queue_.end());
  const std::vector<std::shared_ptr<Task>> waiting(first, queue_.end());
  lock.unlock();
  int position = 0;
  for (const std::shared_ptr<Task>& task : waiting) task->OnQueued(++position);
}

}  // namespace facet
