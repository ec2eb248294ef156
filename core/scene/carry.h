// What one step of a clip hands to the next.

#ifndef FACET_CORE_SCENE_CARRY_H_
#define FACET_CORE_SCENE_CARRY_H_

#include "core/base/context.h"
#include "core/matching/past.h"
#include "facet/result.h"

namespace facet {

// The labels and confidences of the pixels that `sources` names. The models are the caller's to
// add, and so is their number of components.
Past PastOf(const Raster<int32_t>& labels, const Raster<uint8_t>& confidence,
            const Raster<int32_t>& sources, Context& context);

// Moves a flow result into its second frame.
Past CarryForward(const Result& result, Context& context);

}  // namespace facet

#endif  // FACET_CORE_SCENE_CARRY_H_
