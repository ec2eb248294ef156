// A program of its own, because it replaces operator new with one that can fail.

#include "core/base/thread_pool.h"

#include <atomic>
#include <cstdlib>
#include <new>

#include "gtest/gtest.h"

namespace {

// This thread's allocations until the one that fails. None does while it is 0.
thread_local int countdown = 0;

}  // namespace

// Out of line, or the compiler would see free() take what `new` gave.
[[gnu::noinline]] void* operator new(size_t bytes) {
  const bool fails = countdown == 1;
  if (countdown > 0) --countdown;
  void* block = fails ? nullptr : std::malloc(bytes);
  if (block == nullptr) throw std::bad_alloc();
  return block;
}
[[gnu::noinline]] void operator delete(void* block) noexcept { std::free(block); }
[[gnu::noinline]] void operator delete(void* block, size_t /*bytes*/) noexcept { std::free(block); }

namespace facet {
namespace {

TEST(ThreadPool, GoesOnWithFewerThreadsWhicheverAllocationFails) {
  constexpr int kThreads = 6;
  // Each helper takes one allocation at least.
  for (int failing = kThreads - 1; failing > 0; --failing) {
    countdown = failing;
    ThreadPool pool(kThreads);
    ASSERT_EQ(countdown, 0);
    EXPECT_LT(pool.size(), kThreads);
    std::atomic<int> sum = 0;
    pool.Run(100, [&](int index, int /*thread*/) { sum += index; });
    EXPECT_EQ(sum, 4950);
  }
}

}  // namespace
}  // namespace facet
