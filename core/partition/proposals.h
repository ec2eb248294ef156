// Where models come from: small smooth pieces of the matches.

#ifndef FACET_CORE_PARTITION_PROPOSALS_H_
#define FACET_CORE_PARTITION_PROPOSALS_H_

#include "core/base/context.h"
#include "core/partition/misfit.h"
#include "core/regions/labelling/cost_volume.h"
#include "core/regions/partition.h"

namespace facet {

// Cuts all matches into pieces so small that one model fits each. The models are left zero.
Partition FirstFragments(const Misfit& misfit, Context& context);

// Fits models to the trusted matches that the partition explains badly, appends them to its models,
// and offers them to the blocks nearby. Each `attempt` cuts those matches up in another way.
void Propose(const Misfit& misfit, double stiffness, int attempt, Partition& partition,
             Candidates& candidates, Context& context);

}  // namespace facet

#endif  // FACET_CORE_PARTITION_PROPOSALS_H_
