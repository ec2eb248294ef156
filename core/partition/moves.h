// The optimiser's moves, each with a source of its own: proposals, reassignment, and sharing.

#ifndef FACET_CORE_PARTITION_MOVES_H_
#define FACET_CORE_PARTITION_MOVES_H_

#include <cstdint>

#include "core/base/context.h"
#include "core/image/edge_weights.h"
#include "core/partition/data_terms.h"
#include "core/regions/labelling/cost_volume.h"
#include "core/regions/labelling/message_passing.h"
#include "core/regions/partition.h"

namespace facet {

// Cuts all matches into smooth pieces so small that one model fits each. The models are left zero.
Partition FirstFragments(const Misfit& misfit, Context& context);

// Fits models to the trusted matches that the partition explains badly, appends them to its models,
// and offers them to the blocks nearby. Each `attempt` cuts those matches up in another way.
void Propose(const Misfit& misfit, double stiffness, int attempt, Partition& partition,
             Candidates& candidates, Context& context);

// For each block, the labels within `reach` of it; the most frequent ones if there are too many.
// Negative labels are left out.
Candidates LabelsNearBlocks(const Raster<int32_t>& labels, int reach, size_t limit,
                            Context& context);

// Lets every pixel choose again among the models around it.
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

// Each region tries the models of its neighbours and of the largest regions, wherever those lie. It
// keeps its own only if that explains its pixels better by the price of a model and of its borders.
// Regions that share a model then have one label, and the labels given up have no pixels.
void ShareModels(const Misfit& misfit, const EdgeWeights& edges, double lambda,
                 Partition& partition, Context& context);

// Of the boundaries and the models in use, in units of lambda.
double PriceOfStructure(const Partition& partition, const EdgeWeights& edges,
                        const PartitionTuning& tuning, Context& context);

}  // namespace facet

#endif  // FACET_CORE_PARTITION_MOVES_H_
