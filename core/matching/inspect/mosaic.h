// Raw frames of a colour sensor. Their Bayer pattern stands still, and draws matches to even
// shifts.

#ifndef FACET_CORE_MATCHING_INSPECT_MOSAIC_H_
#define FACET_CORE_MATCHING_INSPECT_MOSAIC_H_

#include <vector>

#include "core/base/context.h"
#include "facet/options.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

// The images must not have been resampled.
void CheckMosaic(Problem problem, const Image& first, const Image& second,
                 std::vector<Warning>& warnings, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_INSPECT_MOSAIC_H_
