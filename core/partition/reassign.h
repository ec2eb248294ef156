// The move that lets every pixel choose again among the models around it.

#ifndef FACET_CORE_PARTITION_REASSIGN_H_
#define FACET_CORE_PARTITION_REASSIGN_H_

#include <cstdint>

#include "core/base/context.h"
#include "core/image/edge_weights.h"
#include "core/partition/misfit.h"
#include "core/partition/palette.h"
#include "core/regions/labelling/cost_volume.h"
#include "core/regions/labelling/message_passing.h"
#include "core/regions/partition.h"

namespace facet {

// For each block, the labels within `reach` of it; the most frequent ones if there are too many.
// Negative labels are left out.
Candidates LabelsNearBlocks(const Raster<int32_t>& labels, int reach, size_t limit,
                            Context& context);

class Reassigner {
 public:
  Reassigner(const Misfit& misfit, const EdgeWeights& edges, double lambda, Context& context);

  // Seeks the labelling of least energy in which each block uses only its candidates.
  void Run(Candidates candidates, const Palette& palette, Partition& partition,
           Context& context) const;

 private:
  const Misfit& misfit_;
  const float scale_;  // From the energy's units to whole numbers.
  const JumpPrices<uint16_t> prices_;
};

}  // namespace facet

#endif  // FACET_CORE_PARTITION_REASSIGN_H_
