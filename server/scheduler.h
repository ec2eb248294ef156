// A fixed pool of workers behind a first-in, first-out queue. A task starts when there is a worker
// and memory for it. None overtakes another, so a large task cannot starve.

#ifndef FACET_SERVER_SCHEDULER_H_
#define FACET_SERVER_SCHEDULER_H_

#include <condition_variable>
#include <cstdint>
#include <deque>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "server/budget.h"

namespace facet {

// The scheduler holds no lock while it calls these, so they may call back into it.
class Task {
 public:
  virtual ~Task() = default;

  // The task's place in the queue: 1 is next. Reports come from any thread, so they can repeat,
  // cross each other or trail the start of Run. The lowest is the latest.
  virtual void OnQueued(int position) = 0;

  // Called once for each Submit, on a worker, unless the task is withdrawn first. It may keep
  // `memory` past its end. `sharers` tasks, this one among them, run now or are about to.
  virtual void Run(Budget::Lease memory, int sharers) = 0;

  // Called after Run, when the worker counts as free again: the time to announce the outcome, since
  // a caller who answers it with another task then finds room. It must not block.
  virtual void OnRunEnded() = 0;
};

// Thread-safe.
class Scheduler {
 public:
  struct Load {
    int queued = 0;
    int running = 0;
    int64_t reserved_bytes = 0;
  };

  Scheduler(int workers, int64_t memory_bytes);
  // Returns when all tasks, the queued ones included, have run.
  ~Scheduler();

  // `bytes` is at most the scheduler's memory. The caller bounds the length of the queue.
  void Submit(std::shared_ptr<Task> task, int64_t bytes);

  // Returns true if the task was still queued. It then never runs.
  bool Withdraw(const Task& task);

  Load load() const;

 private:
  struct Entry {
    std::shared_ptr<Task> task;
    int64_t bytes;
  };

  void Work();
  // Wakes the workers, releases the lock, and tells each task that has to wait where it stands.
  void Advance(std::unique_lock<std::mutex> lock);

  const int worker_count_;
  mutable std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<Entry> queue_;
  int running_ = 0;
  bool stopping_ = false;
  Budget memory_;
  std::vector<std::jthread> workers_;  // Last, so that they are joined first.
};

}  // namespace facet

#endif  // FACET_SERVER_SCHEDULER_H_
