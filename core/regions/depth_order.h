// Which of two neighbouring surfaces is in front.

#ifndef FACET_CORE_REGIONS_DEPTH_ORDER_H_
#define FACET_CORE_REGIONS_DEPTH_ORDER_H_

#include <cstdint>
#include <vector>

#include "core/base/context.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

// Sets each Neighbor::front_id from the mean step in disparity along the common boundary. The
// regions need their outlines.
void OrderByDepth(const Raster<int32_t>& labels, std::vector<Region>& regions, Context& context);

}  // namespace facet

#endif  // FACET_CORE_REGIONS_DEPTH_ORDER_H_
