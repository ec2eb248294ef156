// Threads that share the iterations of one loop at a time.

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
  // Gets the iteration, and a thread number below size() that no concurrent call shares.
  using Task = std::function<void(int index, int thread)>;

  // The thread that calls Run counts as one of `threads`.
  explicit ThreadPool(int threads);
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool();

  int size() const { return static_cast<int>(helpers_.size()) + 1; }

  // Calls `task` for 0 to count - 1, starting them in that order. An exception skips the iterations
  // that have not started, and is thrown here once the others have ended. Calls must not nest.
  void Run(int count, const Task& task);

 private:
  struct Loop;

  void Help(int thread);

  std::mutex mutex_;
  std::condition_variable loop_posted_;
  std::condition_variable helper_left_;
  Loop* loop_ = nullptr;  // Set while helpers may still join it.
  bool stopping_ = false;
  // Written under the mutex; atomic so that a thread can spin on them before it sleeps.
  std::atomic<uint64_t> loops_posted_ = 0;
  std::atomic<int> helpers_inside_ = 0;
  std::vector<std::thread> helpers_;
};

}  // namespace facet

#endif  // FACET_CORE_BASE_THREAD_POOL_H_
