// What regions pay for meeting: little at a crease, more at a jump, and less along an edge.

#ifndef FACET_CORE_PARTITION_BORDERS_H_
#define FACET_CORE_PARTITION_BORDERS_H_

#include <cstdint>
#include <vector>

#include "core/base/context.h"
#include "core/image/edge_weights.h"
#include "core/partition/tuning.h"
#include "core/regions/partition.h"

namespace facet {

// The boundary with one neighbour.
struct Border {
  // In units of lambda, if the two sides hold these models.
  double Price(const RegionModel& own, const RegionModel& theirs,
               const PartitionTuning& tuning) const;

  int32_t other = 0;
  // Sums of 1, x, y and their products over its pixel edges, each by its weight.
  double w = 0;
  double x = 0;
  double y = 0;
  double xx = 0;
  double xy = 0;
  double yy = 0;
};

// For each label, those with all others.
std::vector<std::vector<Border>> FindBorders(const Partition& partition, const EdgeWeights& edges,
                                             Context& context);

}  // namespace facet

#endif  // FACET_CORE_PARTITION_BORDERS_H_
