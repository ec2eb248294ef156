// The regions' outlines.

#ifndef FACET_CORE_REGIONS_OUTLINE_H_
#define FACET_CORE_REGIONS_OUTLINE_H_

#include <cstdint>
#include <vector>

#include "core/base/context.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

// The rings of each of `count` 4-connected regions, as Region::outline holds them. No ring touches
// itself, though it may touch another at a corner.
std::vector<std::vector<Ring>> TraceOutlines(const Raster<int32_t>& labels, int count,
                                             Context& context);

}  // namespace facet

#endif  // FACET_CORE_REGIONS_OUTLINE_H_
