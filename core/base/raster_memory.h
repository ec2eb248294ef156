// Where rasters get their memory. Allocate and Release are declared in facet/raster.h.
//
// A solve makes and drops a hundred rasters. From malloc each would be new to the process, and
// faulting in its 4 KiB pages takes longer than most filters take to fill them. The pool asks for
// huge pages, and uses them again.

#ifndef FACET_CORE_BASE_RASTER_MEMORY_H_
#define FACET_CORE_BASE_RASTER_MEMORY_H_

#include <atomic>
#include <cstddef>
#include <future>
#include <list>
#include <map>
#include <memory>
#include <mutex>

namespace facet {

class PagePool {
 public:
  static constexpr size_t kAlignment = 64;

  PagePool() = default;
  PagePool(const PagePool&) = delete;
  PagePool& operator=(const PagePool&) = delete;
  ~PagePool();

  // Throws std::bad_alloc.
  void* Allocate(size_t bytes);
  void Release(void* block) noexcept;

  // Has the system provide the pages that the first blocks will get, up to one chunk.
  void Prefault(size_t bytes);

  // Gives back to the system every huge page that holds no block.
  void Trim();
  // While a hold lasts, only Trim and a need for larger chunks give memory back.
  std::shared_ptr<void> Hold();

  size_t mapped_bytes() const;

 private:
  // One mapping. Blocks are taken from its lowest gap, so its far end may never be touched.
  struct Chunk {
    std::byte* begin;
    size_t size;
    size_t first_offset;
    std::map<std::byte*, size_t> blocks;

    std::byte* FindGap(size_t bytes) const;
  };

  Chunk& AddChunk(size_t bytes);
  void TrimTo(size_t idle_bytes);
  void DiscardGaps();

  mutable std::mutex mutex_;
  std::list<Chunk> chunks_;
  size_t used_bytes_ = 0;
  std::atomic<int> holds_ = 0;
  size_t chunks_made_ = 0;
};

// A new process waits for the system to clear each page that it first touches, which can take a
// third of a quick solve. This has another thread get that many bytes ready. The future waits for
// it.
std::future<void> PrepareMemory(size_t bytes);

// Keeps what one step of a clip frees for the next, for as long as the result lasts.
std::shared_ptr<void> HoldMemory();

// For a program's start. Keeping large blocks on the heap saves faulting them in for each step.
void KeepLargeBlocks();

// Returns to the system what is kept for reuse, here and in the C library's heap.
void ReleaseIdleMemory();

}  // namespace facet

#endif  // FACET_CORE_BASE_RASTER_MEMORY_H_
