// A fixed pool of workers behind a queue. A task starts when there is a worker and memory for it.
//
// Tasks that fit pass those that wait for memory, but only while the first of these could not start
// even without them. So a large task waits for those before it, and then for one round of passers.

#ifndef FACET_SERVER_CALLS_SCHEDULER_H_
#define FACET_SERVER_CALLS_SCHEDULER_H_

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

namespace facet {

// A limited amount of something, such as bytes or places, that calls borrow and give back.
// Thread-safe. It must outlive its leases.
class Budget {
 public:
  // Gives its amount back when it ends. An empty one holds nothing.
  class Lease {
   public:
    Lease() = default;
    Lease(Lease&& other) noexcept
        : budget_(other.budget_), amount_(std::exchange(other.amount_, 0)) {}
    Lease& operator=(Lease&& other) noexcept {
      ShrinkTo(0);
      budget_ = other.budget_;
      amount_ = std::exchange(other.amount_, 0);
      return *this;
    }
    ~Lease() { ShrinkTo(0); }

    void ShrinkTo(int64_t amount) {
      if (amount >= amount_) return;
      budget_->used_ -= std::exchange(amount_, amount) - amount;
      if (budget_->on_return_) budget_->on_return_();
    }

   private:
    friend class Budget;
    Lease(Budget* budget, int64_t amount) : budget_(budget), amount_(amount) {}

    Budget* budget_ = nullptr;
    int64_t amount_ = 0;
  };

  // `on_return` runs on the thread that gives something back.
  explicit Budget(int64_t capacity, std::function<void()> on_return = {})
      : capacity_(capacity), on_return_(std::move(on_return)) {}

  // For a taker who knows that there is enough.
  Lease Take(int64_t amount) {
    used_ += amount;
    return {this, amount};
  }

  // Puts the amount in `lease`, unless there is too little.
  bool TryTake(int64_t amount, Lease& lease) {
    int64_t used = used_;
    do {
      if (amount > capacity_ - used) return false;
    } while (!used_.compare_exchange_weak(used, used + amount));
    lease = {this, amount};
    return true;
  }

  int64_t used() const { return used_; }

 private:
  const int64_t capacity_;
  const std::function<void()> on_return_;
  std::atomic<int64_t> used_ = 0;
};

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
