// Moves motion boundaries by more pixels than a linearised method can.

#ifndef FACET_CORE_MATCHING_FLOW_DENSE_BOUNDARY_SEARCH_H_
#define FACET_CORE_MATCHING_FLOW_DENSE_BOUNDARY_SEARCH_H_

#include "core/base/context.h"
#include "core/matching/flow/dense/warp.h"
#include "core/matching/flow/tuning.h"
#include "facet/raster.h"

namespace facet {

// Each pixel tries the motions found `distance` pixels to its left, right, top and bottom, and
// takes one under which the like-coloured pixels around it match clearly better.
Field AdoptBetterMotions(const Image& first, const WarpSource& second, const Field& flow,
                         int distance, const FlowTuning& tuning, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_DENSE_BOUNDARY_SEARCH_H_
