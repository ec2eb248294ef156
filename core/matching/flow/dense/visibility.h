// Which pixels the second image shows where a field says it does.

#ifndef FACET_CORE_MATCHING_FLOW_DENSE_VISIBILITY_H_
#define FACET_CORE_MATCHING_FLOW_DENSE_VISIBILITY_H_

#include <cstdint>

#include "core/base/context.h"
#include "core/matching/flow/dense/warp.h"
#include "core/matching/flow/tuning.h"
#include "facet/raster.h"

namespace facet {

struct Visibility {
  // For each pixel of the second image, the best-fitting pixel that lands on it: see SourcesOf.
  Raster<int32_t> sources;
  // For each pixel of the first: 255 where the colours around it agree with those at its target,
  // and 0 if it leaves the frame or if another surface takes its target.
  Raster<uint8_t> fit;
};

Visibility CheckVisibility(const Image& first, const WarpSource& second, const Field& flow,
                           const FlowTuning& tuning, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_DENSE_VISIBILITY_H_
