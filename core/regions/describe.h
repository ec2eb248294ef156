// From labels and models to the regions that a caller sees.

#ifndef FACET_CORE_REGIONS_DESCRIBE_H_
#define FACET_CORE_REGIONS_DESCRIBE_H_

#include <cstdint>
#include <vector>

#include "core/base/context.h"
#include "core/regions/partition.h"
#include "facet/result.h"

namespace facet {

// Renumbers the partition so that the largest region comes first, and measures each region.
// See outline.h for the rest.
std::vector<Region> DescribeRegions(Partition& partition, const Raster<uint8_t>& confidence,
                                    Context& context);

}  // namespace facet

#endif  // FACET_CORE_REGIONS_DESCRIBE_H_
