// Evens out exposure, white balance and vignetting between two frames.

#ifndef FACET_CORE_MATCHING_FLOW_DENSE_EXPOSURE_H_
#define FACET_CORE_MATCHING_FLOW_DENSE_EXPOSURE_H_

#include <span>

#include "core/base/context.h"
#include "core/matching/flow/sparse/sparse_matches.h"
#include "facet/raster.h"

namespace facet {

// Multiplies each channel of `first` by a slowly varying gain, so that it is as bright around the
// matches as `second` is around their targets.
Image MatchExposure(Image first, const Image& second, std::span<const SparseMatch> matches,
                    Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_DENSE_EXPOSURE_H_
