// Threads that share the iterations of loops.

#ifndef FACET_CORE_BASE_THREAD_POOL_H_
#define FACET_CORE_BASE_THREAD_POOL_H_

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace facet {

// Built on std primitives alone, which ThreadSanitizer understands.
class ThreadPool {
 public:
  // Gets the iteration, and a thread number below size() that no concurrent call of the same loop
  // shares.
  using Task = std::function<void(int index, int thread)>;

  // The thread that calls Run counts as one of `threads`.
  // While it waits for the others, it calls `on_wait` every few milliseconds, which may throw as a
  // task may.
  explicit ThreadPool(int threads, std::function<void()> on_wait = [] {});
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool();

  int size() const { return static_cast<int>(helpers_.size()) + 1; }

  // Calls `task` for 0 to count - 1, and for 0 on this thread. An exception skips the iterations
  // that have not started, and is thrown here once the others have ended. A task may call Run.
  void Run(int count, const Task& task);

 private:
  struct Loop;

  // Works on open loops, or waits for one, until `own` is done. Without that, until the pool's end.
  void Help(Loop* own, int thread, std::unique_lock<std::mutex>& lock);
  void Announce();

  const std::function<void()> on_wait_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Loop*> open_;  // Those that may have iterations left, the oldest first.
  bool stopping_ = false;
  // Written under the mutex; atomic so that a thread can spin on it before it sleeps.
  std::atomic<uint64_t> changes_ = 0;
  std::vector<std::thread> helpers_;
};

}  // namespace facet

#endif  // FACET_CORE_BASE_THREAD_POOL_H_
