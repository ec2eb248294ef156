#include "core/base/thread_pool.h"

#include <chrono>
#include <exception>

namespace facet {
namespace {

// A solve is hundreds of short loops, and waking a sleeping thread costs as much as some of them.
// Yielding while it spins leaves the core to other solves when there are any.
template <typename Predicate>
void SpinBriefly(Predicate done) {
  const auto give_up = std::chrono::steady_clock::now() + std::chrono::microseconds(300);
  while (!done() && std::chrono::steady_clock::now() < give_up) std::this_thread::yield();
}

}  // namespace

// Each thread starts on a share of its own, and then helps with the others'. From one loop to the
// next it thus gets the same rows, which are still in its cache.
struct ThreadPool::Loop {
  struct alignas(64) Share {
    std::atomic<int> next;
    int end;
  };

  Loop(const Task& body, int count, int threads) : task(body), shares(threads) {
    for (int i = 0; i < threads; ++i) {
      shares[i].next = static_cast<int>(int64_t{count} * i / threads);
      shares[i].end = static_cast<int>(int64_t{count} * (i + 1) / threads);
    }
  }

  void Work(int thread) {
    try {
      for (size_t i = 0; i < shares.size(); ++i) {
        Share& share = shares[(thread + i) % shares.size()];
        for (int index = share.next++; index < share.end && !failed; index = share.next++)
          task(index, thread);
      }
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  }

  const Task& task;
  std::vector<Share> shares;
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
};

ThreadPool::ThreadPool(int threads) {
  for (int thread = 1; thread < threads; ++thread) {
    try {
      helpers_.emplace_back([this, thread] { Help(thread); });
    } catch (const std::exception&) {
      break;  // There is no thread, or no memory for one. Fewer threads give the same result.
    }
  }
}

ThreadPool::~ThreadPool() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
    ++loops_posted_;
  }
  loop_posted_.notify_all();
  for (std::thread& helper : helpers_) helper.join();
}

void ThreadPool::Run(int count, const Task& task) {
  Loop loop(task, count, size());
  if (helpers_.empty() || count <= 1) {
    loop.Work(0);
  } else {
    std::unique_lock lock(mutex_);
    loop_ = &loop;
    ++loops_posted_;
    lock.unlock();
    loop_posted_.notify_all();
    loop.Work(0);
    SpinBriefly([&] { return helpers_inside_ == 0; });
    lock.lock();
    loop_ = nullptr;
    helper_left_.wait(lock, [&] { return helpers_inside_ == 0; });
  }
  if (loop.failure) std::rethrow_exception(loop.failure);
}

void ThreadPool::Help(int thread) {
  uint64_t seen = 0;
  while (true) {
    const auto posted = [&] { return loops_posted_ != seen; };
    SpinBriefly(posted);
    std::unique_lock lock(mutex_);
    loop_posted_.wait(lock, posted);
    if (stopping_) return;
    seen = loops_posted_;
    Loop* loop = loop_;
    if (loop == nullptr) continue;
    ++helpers_inside_;
    lock.unlock();
    loop->Work(thread);
    lock.lock();
    --helpers_inside_;
    lock.unlock();
    helper_left_.notify_one();
  }
}

}  // namespace facet
