#include "core/base/raster_memory.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <map>
#include <new>
#include <random>
#include <vector>

#include "gtest/gtest.h"

namespace facet {
namespace {

constexpr size_t kMebibyte = 1 << 20;

TEST(PagePool, GivesAlignedBlocksThatNeverOverlap) {
  PagePool pool;
  std::mt19937 random(1);
  std::map<char*, size_t> live;
  for (int i = 0; i < 2000; ++i) {
    if (live.size() > random() % 30) {
      const auto block = std::next(live.begin(), static_cast<int>(random() % live.size()));
      pool.Release(block->first);
      live.erase(block);
    }
    const size_t size = 1 + random() % (i % 50 == 0 ? 50 * kMebibyte : 4 * kMebibyte);
    char* begin = static_cast<char*>(pool.Allocate(size));
    ASSERT_EQ(reinterpret_cast<uintptr_t>(begin) % PagePool::kAlignment, 0);
    const auto after = live.lower_bound(begin);
    ASSERT_TRUE(after == live.end() || begin + size <= after->first);
    ASSERT_TRUE(after == live.begin() ||
                std::prev(after)->first + std::prev(after)->second <= begin);
    live[begin] = size;
    if (i % 20 == 0) begin[0] = begin[size - 1] = 1;
  }
  for (const auto& [begin, size] : live) pool.Release(begin);
  pool.Trim();
  EXPECT_EQ(pool.mapped_bytes(), 0);
}

TEST(PagePool, UsesMemoryAgainButKeepsLittleWhenIdle) {
  PagePool pool;
  void* first = pool.Allocate(kMebibyte);
  pool.Release(first);
  EXPECT_EQ(pool.Allocate(kMebibyte / 2), first);
  pool.Release(first);

  std::vector<void*> blocks(10);
  std::ranges::generate(blocks, [&] { return pool.Allocate(40 * kMebibyte); });
  EXPECT_GE(pool.mapped_bytes(), 400 * kMebibyte);
  for (void* block : blocks) pool.Release(block);
  EXPECT_LE(pool.mapped_bytes(), 64 * kMebibyte);
}

TEST(PagePool, TrimGivesBackThePagesAroundABlockAndKeepsItsBytes) {
  PagePool pool;
  auto* gone = static_cast<char*>(pool.Allocate(9 * kMebibyte));
  auto* kept = static_cast<char*>(pool.Allocate(3 * kMebibyte));
  std::fill_n(gone, 9 * kMebibyte, 1);
  std::fill_n(kept, 3 * kMebibyte, 2);
  pool.Release(gone);
  pool.Trim();
  EXPECT_EQ(std::count(kept, kept + 3 * kMebibyte, 2), 3 * kMebibyte);
  ASSERT_EQ(pool.Allocate(9 * kMebibyte), gone);
  EXPECT_EQ(gone[4 * kMebibyte], 0);  // A fresh page.
  pool.Release(gone);
  pool.Release(kept);
}

// Linux before 5.14 refuses, and qemu says yes and does nothing.
bool SystemCanPrefault() {
  void* page = mmap(nullptr, 1, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  unsigned char resident = 0;
  madvise(page, 1, MADV_POPULATE_WRITE);
  EXPECT_EQ(mincore(page, 1, &resident), 0);
  munmap(page, 1);
  return resident != 0;
}

TEST(PagePool, PrefaultsTheFirstBlocksUpToAChunkAndChangesNoByte) {
  if (!SystemCanPrefault()) GTEST_SKIP() << "this system ignores MADV_POPULATE_WRITE";
  PagePool pool;
  auto* held = static_cast<char*>(pool.Allocate(100));
  std::fill_n(held, 100, 7);
  pool.Prefault(40 * kMebibyte);
  EXPECT_EQ(std::count(held, held + 100, 7), 100);

  auto* next = static_cast<char*>(pool.Allocate(20 * kMebibyte));
  const size_t page = sysconf(_SC_PAGESIZE);
  std::vector<unsigned char> resident(19 * kMebibyte / page);
  ASSERT_EQ(
      mincore(next - reinterpret_cast<uintptr_t>(next) % page, 19 * kMebibyte, resident.data()), 0);
  EXPECT_EQ(std::ranges::count(resident, 0), 0);

  pool.Prefault(SIZE_MAX);
  EXPECT_EQ(pool.mapped_bytes(), 64 * kMebibyte);
  pool.Release(next);
  pool.Release(held);
}

TEST(PagePool, KeepsEmptyChunksWhileItIsHeld) {
  PagePool pool;
  std::shared_ptr<void> hold = pool.Hold();
  void* block = pool.Allocate(200 * kMebibyte);
  pool.Release(block);
  EXPECT_GE(pool.mapped_bytes(), 200 * kMebibyte);
  hold = nullptr;
  EXPECT_EQ(pool.mapped_bytes(), 0);
}

TEST(PagePool, ThrowsWhenTheSystemHasNoMore) {
  PagePool pool;
  EXPECT_THROW(pool.Allocate(size_t{1} << 60), std::bad_alloc);
  EXPECT_THROW(pool.Allocate(SIZE_MAX), std::bad_alloc);
}

}  // namespace
}  // namespace facet
