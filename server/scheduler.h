// A fixed pool of workers behind a bounded first-in, first-out queue.

#ifndef FACET_SERVER_SCHEDULER_H_
#define FACET_SERVER_SCHEDULER_H_

#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "absl/status/status.h"

namespace facet {

// The scheduler holds no lock while it calls these, so they may call back into it.
class Task {
 public:
  virtual ~Task() = default;

  // The task's place in the queue: 1 is next. Reports come from any thread, so they can repeat,
  // cross each other or trail the start of Run. The lowest is the latest.
  virtual void OnQueued(int position) = 0;

  // Called once, on a worker, unless the task is withdrawn first.
  virtual void Run() = 0;

  // Called after Run, when the worker counts as free again: the time to announce the outcome, since
  // a caller who answers it with another task then finds room. It must not block.
  virtual void OnRunEnded() = 0;
};

// Thread-safe.
class Scheduler {
 public:
  // `queue_capacity` tasks may wait while all workers are busy.
  Scheduler(int workers, int queue_capacity);
  // Returns when all tasks, the queued ones included, have run.
  ~Scheduler();

  // Fails at once, with the reason QUEUE_FULL, if the task can neither run nor wait.
  absl::Status Submit(std::shared_ptr<Task> task);

  // Returns true if the task was still queued. It then never runs, and its place is free.
  bool Withdraw(const Task& task);

 private:
  void Work();
  // Releases the lock, and tells each task that has to wait where it stands.
  void AnnouncePositions(std::unique_lock<std::mutex> lock);

  const int queue_capacity_;
  std::mutex mutex_;
  std::condition_variable wake_;
  // Its first `idle_workers_` tasks are as good as running, and do not count as waiting.
  std::deque<std::shared_ptr<Task>> queue_;
  int idle_workers_;
  bool stopping_ = false;
  std::vector<std::jthread> workers_;  // Last, so that they are joined first.
};

}  // namespace facet

#endif  // FACET_SERVER_SCHEDULER_H_
