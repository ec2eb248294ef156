// Lets motions that many cells can share take over from those that a few have fitted for
// themselves.

#ifndef FACET_CORE_MATCHING_FLOW_DENSE_EXPANSION_H_
#define FACET_CORE_MATCHING_FLOW_DENSE_EXPANSION_H_

#include <span>
#include <vector>

#include "core/base/context.h"
#include "core/matching/flow/dense/cell_costs.h"
#include "core/matching/flow/dense/cells.h"
#include "core/matching/flow/dense/proposals.h"
#include "core/matching/flow/motion_model.h"
#include "core/matching/flow/tuning.h"

namespace facet {

// Lowers the sum of the cells' costs and of a price for each jump in motion between neighbours,
// which is less across the image's edges. Each proposal in turn replaces the `models` of the set of
// cells that lowers it most.
void Expand(std::span<const SharedMotion> proposals, const Cells& cells, const CellCosts& costs,
            std::vector<MotionModel>& models, const FlowTuning& tuning, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_DENSE_EXPANSION_H_
