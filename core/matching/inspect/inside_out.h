// Tells swapped views by their occlusions, where the sign of the disparities cannot. An outline
// belongs to the nearer surface and moves with it. In swapped views it moves with the farther one.

#ifndef FACET_CORE_MATCHING_INSPECT_INSIDE_OUT_H_
#define FACET_CORE_MATCHING_INSPECT_INSIDE_OUT_H_

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

// The views have the same channels, and `disparity` is in the pixels of `left`. False for a scene
// with too few steps in depth to tell.
bool IsInsideOut(const Image& left, const Image& right, const Raster<float>& disparity,
                 Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_INSPECT_INSIDE_OUT_H_
