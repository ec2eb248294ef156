// Where rasters get their memory. Allocate and Release are declared in facet/raster.h.

#ifndef FACET_CORE_BASE_RASTER_MEMORY_H_
#define FACET_CORE_BASE_RASTER_MEMORY_H_

namespace facet {

// Returns to the system what is kept for reuse, here and in the C library's heap.
void ReleaseIdleMemory();

}  // namespace facet

#endif  // FACET_CORE_BASE_RASTER_MEMORY_H_
