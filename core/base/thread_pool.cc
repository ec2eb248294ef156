#include "core/base/thread_pool.h"

#include <algorithm>
#include <chrono>
#include <exception>
#include <utility>

namespace facet {
namespace {

// A solve is hundreds of short loops, and waking a sleeping thread costs as much as some of them.
// Yielding while it spins leaves the core to other solves when there are any.
template <typename Predicate>
void SpinBriefly(Predicate done) {
  const auto give_up = std::chrono::steady_clock::now() + std::chrono::microseconds(300);
  while (!done() && std::chrono::steady_clock::now() < give_up) std::this_thread::yield();
}

// Of a helper: its pool, and its number there. Any other thread is number 0.
thread_local const ThreadPool* own_pool = nullptr;
thread_local int own_number = 0;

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
      shares[i].next = std::max(1, static_cast<int>(int64_t{count} * i / threads));
      shares[i].end = static_cast<int>(int64_t{count} * (i + 1) / threads);
    }
  }

  template <typename Body>
  void Try(const Body& body) {
    try {
      body();
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  }

  void Work(int thread) {
    Try([&] {
      for (size_t i = 0; i < shares.size(); ++i) {
        Share& share = shares[(thread + i) % shares.size()];
        for (int index = share.next++; index < share.end && !failed; index = share.next++)
          task(index, thread);
      }
    });
  }

  const Task& task;
  std::vector<Share> shares;
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
  uint64_t number = 0;  // These two are under the mutex. A later loop has a higher number.
  int workers = 0;
};

void ThreadPool::Announce() {
  ++changes_;
  changed_.notify_all();
}

void ThreadPool::Help(Loop* own, int thread, std::unique_lock<std::mutex>& lock) {
  // Only with later loops: this thread may be in the middle of an iteration of an earlier one.
  const uint64_t first = own != nullptr ? own->number : 0;
  while (own != nullptr ? own->workers > 0 : !stopping_) {
    const auto next = std::ranges::lower_bound(open_, first, {}, &Loop::number);
    if (next == open_.end()) {
      const auto changed = [this, seen = changes_.load()] { return changes_ != seen; };
      lock.unlock();
      SpinBriefly(changed);
      if (own != nullptr && !own->failed && !changed()) own->Try(on_wait_);
      lock.lock();
      changed_.wait_for(lock, std::chrono::milliseconds(own != nullptr ? 5 : 60'000), changed);
      continue;
    }
    Loop& loop = **next;
    ++loop.workers;
    lock.unlock();
    loop.Work(thread);
    lock.lock();
    std::erase(open_, &loop);
    if (--loop.workers == 0) Announce();
  }
}

ThreadPool::ThreadPool(int threads, std::function<void()> on_wait) : on_wait_(std::move(on_wait)) {
  for (int thread = 1; thread < threads; ++thread) {
    try {
      helpers_.emplace_back([this, thread] {
        own_pool = this;
        own_number = thread;
        std::unique_lock lock(mutex_);
        Help(nullptr, thread, lock);
      });
    } catch (const std::exception&) {
      break;  // There is no thread, or no memory for one. Fewer threads give the same result.
    }
  }
}

ThreadPool::~ThreadPool() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
    Announce();
  }
  for (std::thread& helper : helpers_) helper.join();
}

void ThreadPool::Run(int count, const Task& task) {
  const int thread = own_pool == this ? own_number : 0;
  if (helpers_.empty() || count <= 1) {
    for (int index = 0; index < count; ++index) task(index, thread);
    return;
  }
  Loop loop(task, count, size());
  std::unique_lock lock(mutex_);
  open_.push_back(&loop);
  Announce();
  loop.number = changes_;
  lock.unlock();
  loop.Try([&] { task(0, thread); });
  loop.Work(thread);
  lock.lock();
  std::erase(open_, &loop);
  Help(&loop, thread, lock);
  if (loop.failure) std::rethrow_exception(loop.failure);
}

}  // namespace facet
