// The move by which a whole region gives up its model for one that the scene has already.

#ifndef FACET_CORE_PARTITION_SHARING_H_
#define FACET_CORE_PARTITION_SHARING_H_

#include "core/base/context.h"
#include "core/image/edge_weights.h"
#include "core/partition/misfit.h"
#include "core/regions/partition.h"

namespace facet {

// Each region tries the models of its neighbours and of the largest regions, wherever those lie. It
// keeps its own only if that explains its pixels better by the price of a model and of its borders.
// Regions that share a model then have one label, and the labels given up have no pixels.
void ShareModels(const Misfit& misfit, const EdgeWeights& edges, double lambda,
                 Partition& partition, Context& context);

// Of the boundaries and the models in use, in units of lambda.
double PriceOfStructure(const Partition& partition, const EdgeWeights& edges,
                        const PartitionTuning& tuning, Context& context);

}  // namespace facet

#endif  // FACET_CORE_PARTITION_SHARING_H_
