// The flow that the step before leads one to expect.

#ifndef FACET_CORE_MATCHING_FLOW_DENSE_PREDICTION_H_
#define FACET_CORE_MATCHING_FLOW_DENSE_PREDICTION_H_

#include <span>

#include "core/base/context.h"
#include "core/matching/flow/sparse/sparse_matches.h"
#include "core/matching/matches.h"
#include "core/matching/past.h"

namespace facet {

// Replaces the dense matches that have no trust, where the past knows the pixel. The earlier frame
// says which surface a pixel belongs to, even where the next one hides it. The sparse matches that
// remain on that surface say how its motion has changed.
void PredictUntrusted(const Past& past, std::span<const SparseMatch> sparse, Matches& dense,
                      Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_DENSE_PREDICTION_H_
