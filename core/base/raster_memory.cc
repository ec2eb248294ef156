#include "core/base/raster_memory.h"

#include <malloc.h>

#include <new>

#include "core/base/page_pool.h"
#include "facet/raster.h"
#include "hwy/base.h"

namespace facet {
namespace {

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

void ReleaseIdleMemory() {
  Pool().Trim();
  malloc_trim(0);
}

}  // namespace facet
