// From labels and models to measured regions, which the scene reads and the caller gets.

#ifndef FACET_CORE_REGIONS_DESCRIBE_H_
#define FACET_CORE_REGIONS_DESCRIBE_H_

#include <cstdint>
#include <vector>

#include "core/base/context.h"
#include "core/regions/boundaries.h"
#include "core/regions/partition.h"
#include "facet/result.h"

namespace facet {

// A finished partition, the largest region first.
struct RatedPartition : Partition {
  Raster<uint8_t> confidence;
  std::vector<Region> regions;  // With their areas, boxes, centroids, confidences and models.
  std::vector<BoundaryWith<Course>> boundaries;
  std::vector<double> rims;  // Of each region: its length along the frame or a mask.
};

RatedPartition DescribeRegions(Partition partition, Raster<uint8_t> confidence, Context& context);

// Those regions with their neighbours and outlines.
std::vector<Region> OutlinedRegions(const RatedPartition& partition, Context& context);

}  // namespace facet

#endif  // FACET_CORE_REGIONS_DESCRIBE_H_
