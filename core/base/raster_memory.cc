#include <new>

#include "facet/raster.h"

namespace facet::raster_internal {

void* Allocate(size_t bytes) { return ::operator new(bytes); }

void Release::operator()(void* memory) const noexcept { ::operator delete(memory); }

}  // namespace facet::raster_internal
