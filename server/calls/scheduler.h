// A fixed pool of workers behind a queue. A task starts when there is a worker and memory for it.
//
// Tasks that fit pass those that wait for memory, but only while the first of these could not start
// even without them. So a large task waits for those before it, and then for one round of passers.

#ifndef FACET_SERVER_CALLS_SCHEDULER_H_
#define FACET_SERVER_CALLS_SCHEDULER_H_

#include <condition_variable>
#include <cstdint>
#include <deque>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "server/calls/budget.h"

namespace facet {

// The memory that a task asks for.
struct Claim {
  int64_t bytes = 0;       // It gives these back soon after its run, whatever other tasks do.
  int64_t kept_bytes = 0;  // It may hold these for as long as it likes.
};

struct Grant {
  Budget::Lease memory;
  Budget::Lease kept;
};

// The scheduler holds no lock while it calls these, so they may call back into it.
class Task {
 public:
  virtual ~Task() = default;

  // The task's place in the queue: 1 is next. Reports come from any thread, so they can repeat,
  // cross each other or trail the start of Run. The lowest is the latest.
  virtual void OnQueued(int position) = 0;

  // Called once for each Submit, on a worker, unless the task is withdrawn first. It may keep
  // `grant` past its end. `sharers` tasks, this one among them, run now or are about to.
  virtual void Run(Grant grant, int sharers) = 0;

  // Called after Run, when the worker counts as free again: the time to announce the outcome, since
  // a caller who answers it with another task then finds room. It must not block.
  virtual void OnRunEnded() = 0;
};

// Thread-safe. Its end waits until all tasks, the queued ones included, have run.
class Scheduler {
 public:
  struct Load {
    int queued = 0;
    int running = 0;
    int64_t reserved_bytes = 0;
  };

  Scheduler(int workers, int64_t memory_bytes);

  // The claim must fit beside what earlier tasks keep. The caller bounds the length of the queue.
  void Submit(std::shared_ptr<Task> task, Claim claim);

  // Returns true if the task was still queued. It then never runs.
  bool Withdraw(const Task& task);

  Load load() const;

 private:
  struct Entry {
    std::shared_ptr<Task> task;
    Claim claim;
  };

  struct Plan {
    std::vector<size_t> starting;  // Indices into the queue, in its order.
    std::vector<std::shared_ptr<Task>> waiting;
  };

  Plan MakePlan() const;
  void Work(const std::stop_token& stop);
  Budget NewAccount();
  // Wakes the workers, releases the lock, and tells each task that has to wait where it stands.
  void Advance(std::unique_lock<std::mutex> lock);

  const int worker_count_;
  const int64_t memory_bytes_;
  mutable std::mutex mutex_;
  std::condition_variable_any wake_;
  std::deque<Entry> queue_;
  int running_ = 0;
  // One memory in three accounts: of tasks that started in their turn, of those that passed
  // another, and what is kept. They grow only under the lock.
  Budget in_turn_ = NewAccount();
  Budget passing_ = NewAccount();
  Budget kept_ = NewAccount();
  std::vector<std::jthread> workers_;  // Last, so that they are joined first.
};

}  // namespace facet

#endif  // FACET_SERVER_CALLS_SCHEDULER_H_
