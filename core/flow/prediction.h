// The flow that the step before leads one to expect.

#ifndef FACET_CORE_FLOW_PREDICTION_H_
#define FACET_CORE_FLOW_PREDICTION_H_

#include <span>

#include "core/base/context.h"
#include "core/flow/sparse_matches.h"
#include "core/match/matches.h"
#include "core/match/past.h"

namespace facet {

// Replaces the dense matches that have no trust, where the past knows the pixel. The earlier frame
// says which surface a pixel belongs to, even where the next one hides it. The sparse matches that
// remain on that surface say how its motion has changed.
void PredictUntrusted(const Past& past, std::span<const SparseMatch> sparse, Matches& dense,
                      Context& context);

}  // namespace facet

#endif  // FACET_CORE_FLOW_PREDICTION_H_
