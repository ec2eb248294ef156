// Sub-pixel refinement of a field that is already close.

#ifndef FACET_CORE_MATCHING_FLOW_DENSE_VARIATIONAL_H_
#define FACET_CORE_MATCHING_FLOW_DENSE_VARIATIONAL_H_

#include <cstdint>

#include "core/base/context.h"
#include "core/matching/flow/dense/warp.h"
#include "core/matching/flow/tuning.h"
#include "facet/raster.h"

namespace facet {

// One warp of a variational method: robust, normalised constancy of colour and of its gradient,
// plus total variation that is cheaper along the first image's edges. `visibility`, from 0 to 255,
// weighs each pixel's data term.
Field RefineFlow(const Image& first, const WarpSource& second, const Field& flow,
                 const Raster<uint8_t>& visibility, const FlowTuning& tuning, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_DENSE_VARIATIONAL_H_
