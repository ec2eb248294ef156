#include "core/base/raster_memory.h"

#include <malloc.h>
#include <sys/mman.h>

#include <algorithm>
#include <cstdint>
#include <new>

#include "facet/raster.h"
#include "hwy/base.h"

namespace facet {
namespace {

constexpr size_t kHugePage = 2 << 20;
// Each chunk strands some of its room, so a solve of a megapixel should need few.
constexpr size_t kLeastChunk = 64 << 20;
// Empty chunks may add up to this, or to as much as is in use.
constexpr size_t kAlwaysKept = 64 << 20;
// Between blocks, so that the same pixel of equal rasters falls into different cache sets.
constexpr size_t kStagger = 5 * PagePool::kAlignment;
constexpr size_t kStaggeredChunks = 64;

constexpr size_t RoundUp(size_t value, size_t unit) { return (value + unit - 1) / unit * unit; }

// Only an aligned range can hold huge pages.
std::byte* MapAligned(size_t size) {
  void* mapped =
      mmap(nullptr, size + kHugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
  const auto address = reinterpret_cast<uintptr_t>(mapped);
  const size_t lead = RoundUp(address, kHugePage) - address;
  std::byte* begin = static_cast<std::byte*>(mapped) + lead;
  if (lead > 0) munmap(mapped, lead);
  munmap(begin + size, kHugePage - lead);
  madvise(begin, size, MADV_HUGEPAGE);  // Where the system refuses, small pages will do.
  return begin;
}

constexpr std::align_val_t kAlignment{PagePool::kAlignment};

constexpr size_t kLeastPooled = 64 << 10;
// The sanitizers must see each block come and go.
constexpr bool kSanitized = HWY_IS_ASAN + HWY_IS_TSAN > 0;

bool IsPooled(size_t bytes) { return !kSanitized && bytes >= kLeastPooled; }

// Never destroyed, since a static raster may outlive any other static.
PagePool& Pool() {
  static auto* const pool = new PagePool();
  return *pool;
}

}  // namespace

std::byte* PagePool::Chunk::FindGap(size_t bytes) const {
  std::byte* gap = begin + first_offset;
  for (const auto& [block, length] : blocks) {
    if (static_cast<size_t>(block - gap) >= bytes) return gap;
    gap = block + length;
  }
  return static_cast<size_t>(begin + size - gap) >= bytes ? gap : nullptr;
}

PagePool::~PagePool() { Trim(); }

void* PagePool::Allocate(size_t bytes) {
  if (bytes > PTRDIFF_MAX / 2) throw std::bad_alloc();
  bytes = RoundUp(bytes, kAlignment) + kStagger;
  const std::lock_guard lock(mutex_);
  const auto take = [&](Chunk& chunk, std::byte* gap) {
    chunk.blocks.emplace(gap, bytes);
    used_bytes_ += bytes;
    return gap;
  };
  for (Chunk& chunk : chunks_) {
    // A small block would keep a far larger chunk from going back to the system.
    if (chunk.size > std::max(kLeastChunk, 2 * bytes)) continue;
    if (std::byte* gap = chunk.FindGap(bytes)) return take(chunk, gap);
  }
  // The empty chunks are too small, and would only add to the peak. So would the gaps in the
  // others, but they are worth filling again unless the block is large.
  TrimTo(0);
  if (bytes > kLeastChunk) DiscardGaps();
  Chunk& chunk = AddChunk(bytes);
  return take(chunk, chunk.begin + chunk.first_offset);
}

PagePool::Chunk& PagePool::AddChunk(size_t bytes) {
  const size_t offset = chunks_made_++ % kStaggeredChunks * kStagger;
  const size_t size =
      std::max(kLeastChunk, RoundUp(kStaggeredChunks * kStagger + bytes, kHugePage));
  std::list<Chunk> added(1);  // First, so that a failure here cannot leak the mapping.
  added.front() = {MapAligned(size), size, offset};
  chunks_.splice(chunks_.end(), added);
  return chunks_.back();
}

void PagePool::Prefault(size_t bytes) {
  std::unique_lock lock(mutex_);
  std::byte* begin = (chunks_.empty() ? AddChunk(0) : chunks_.front()).begin;
  lock.unlock();
  // This changes no value, so it does no harm to a block in use, or if the chunk has gone. One page
  // at a time, since other threads cannot map memory meanwhile. A kernel before 5.14 just refuses.
  for (size_t done = 0; done < std::min(bytes, kLeastChunk); done += kHugePage)
    madvise(begin + done, kHugePage, MADV_POPULATE_WRITE);
}

void PagePool::Release(void* block) noexcept {
  const std::lock_guard lock(mutex_);
  for (Chunk& chunk : chunks_) {
    if (const auto node = chunk.blocks.extract(static_cast<std::byte*>(block))) {
      used_bytes_ -= node.mapped();
      break;
    }
  }
  if (holds_ == 0) TrimTo(std::max(kAlwaysKept, used_bytes_));
}

std::shared_ptr<void> PagePool::Hold() {
  ++holds_;
  return {this, [](PagePool* pool) {
            --pool->holds_;
            pool->Release(nullptr);
          }};
}

void PagePool::Trim() {
  const std::lock_guard lock(mutex_);
  TrimTo(0);
  DiscardGaps();
}

void PagePool::DiscardGaps() {
  for (const Chunk& chunk : chunks_) {
    std::byte* gap = chunk.begin;
    const auto discard_until = [&](const std::byte* end) {
      const size_t first = RoundUp(gap - chunk.begin, kHugePage);
      const size_t last = (end - chunk.begin) / kHugePage * kHugePage;
      if (first < last) madvise(chunk.begin + first, last - first, MADV_DONTNEED);
    };
    for (const auto& [block, length] : chunk.blocks) {
      discard_until(block);
      gap = block + length;
    }
    discard_until(chunk.begin + chunk.size);
  }
}

size_t PagePool::mapped_bytes() const {
  const std::lock_guard lock(mutex_);
  size_t bytes = 0;
  for (const Chunk& chunk : chunks_) bytes += chunk.size;
  return bytes;
}

void PagePool::TrimTo(size_t idle_bytes) {
  chunks_.remove_if([&idle_bytes](const Chunk& chunk) {
    if (!chunk.blocks.empty()) return false;
    if (chunk.size <= idle_bytes) {
      idle_bytes -= chunk.size;
      return false;
    }
    munmap(chunk.begin, chunk.size);
    return true;
  });
}

void* raster_internal::Allocate(size_t bytes) {
  return IsPooled(bytes) ? Pool().Allocate(bytes) : ::operator new(bytes, kAlignment);
}

void raster_internal::Release::operator()(void* memory) const noexcept {
  if (IsPooled(bytes)) return Pool().Release(memory);
  ::operator delete(memory, kAlignment);
}

std::future<void> PrepareMemory(size_t bytes) {
  // If no thread can be had, the work is deferred, and never done.
  return std::async([bytes] {
    if (IsPooled(bytes)) Pool().Prefault(bytes);
  });
}

std::shared_ptr<void> HoldMemory() { return Pool().Hold(); }

void KeepLargeBlocks() {
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
}

void ReleaseIdleMemory() {
  Pool().Trim();
  malloc_trim(0);
}

}  // namespace facet
