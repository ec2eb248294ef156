// The piecewise-affine Potts model and its optimiser.

#ifndef FACET_CORE_PARTITION_AFFINE_POTTS_H_
#define FACET_CORE_PARTITION_AFFINE_POTTS_H_

#include "core/base/context.h"
#include "core/partition/data_terms.h"
#include "core/regions/merge.h"
#include "core/regions/partition.h"

namespace facet {

struct AffinePottsOptions {
  double lambda = 1;
  bool constant = false;  // Models have no slopes.
  RegionLimits limits;
  const Raster<int32_t>* past = nullptr;    // See MergeRule.
  const Raster<int32_t>* things = nullptr;  // The same.
  bool reports = true;                      // Its rounds are the stage's progress.
};

struct AffinePottsResult {
  Partition partition;
  double energy = 0;
};

// Lowers  misfit + palette + lambda * (the price of the borders + that of the models in use).
AffinePottsResult SolveAffinePotts(const Image& first, const Misfit& misfit,
                                   const AffinePottsOptions& options, Context& context);

}  // namespace facet

#endif  // FACET_CORE_PARTITION_AFFINE_POTTS_H_
