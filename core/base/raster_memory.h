// Where rasters get their memory. Allocate and Release are declared in facet/raster.h.

#ifndef FACET_CORE_BASE_RASTER_MEMORY_H_
#define FACET_CORE_BASE_RASTER_MEMORY_H_

#include <cstddef>
#include <future>

namespace facet {

// A new process waits for the system to clear each page that it first touches, which can take a
// third of a quick solve. This has another thread get that many bytes ready. The future waits for
// it.
std::future<void> PrepareMemory(size_t bytes);

// Returns to the system what is kept for reuse, here and in the C library's heap.
void ReleaseIdleMemory();

}  // namespace facet

#endif  // FACET_CORE_BASE_RASTER_MEMORY_H_
