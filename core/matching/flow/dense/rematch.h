// A second search, which a first estimate spares the zoom and the shear.

#ifndef FACET_CORE_MATCHING_FLOW_DENSE_REMATCH_H_
#define FACET_CORE_MATCHING_FLOW_DENSE_REMATCH_H_

#include <vector>

#include "core/base/context.h"
#include "core/matching/flow/sparse/sparse_matches.h"
#include "core/matching/flow/tuning.h"
#include "facet/raster.h"

namespace facet {

// Warps the second frame back along `flow` and searches for what is left of the motion. The matches
// are between the frames as they were.
std::vector<SparseMatch> MatchAlong(const Image& first, Image second, const Field& flow,
                                    const FlowTuning& tuning, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_DENSE_REMATCH_H_
