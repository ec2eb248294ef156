// Motions that many cells might share.

#ifndef FACET_CORE_MATCHING_FLOW_DENSE_PROPOSALS_H_
#define FACET_CORE_MATCHING_FLOW_DENSE_PROPOSALS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/context.h"
#include "core/matching/flow/dense/territories.h"
#include "core/matching/flow/motion_model.h"
#include "core/matching/flow/rigidity.h"
#include "core/matching/flow/tuning.h"

namespace facet {

struct SharedMotion {
  MotionModel model;
  std::vector<int32_t> cells;  // Those that may take it.
};

// Fits to the matches around random cells, mostly ones with little evidence of their own. The first
// few span much of the frame, and the many later ones a few cells. `matches` has one for each cell.
std::vector<SharedMotion> ProposeMotions(const Territories& territories,
                                         std::span<const SparseMatch> matches,
                                         const Rigidity& rigidity, const FlowTuning& tuning,
                                         uint64_t seed, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_DENSE_PROPOSALS_H_
