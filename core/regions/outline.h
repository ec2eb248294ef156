// The regions' outlines, and which side of each is in front.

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

// Gives the regions those outlines. For disparity it also sets each Neighbor::front_id, from the
// mean step along the common boundary.
void AddOutlines(const Raster<int32_t>& labels, std::vector<Region>& regions, Context& context);

}  // namespace facet

#endif  // FACET_CORE_REGIONS_OUTLINE_H_
