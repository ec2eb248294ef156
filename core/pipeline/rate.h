// How far each pixel of an estimate can be believed.

#ifndef FACET_CORE_PIPELINE_RATE_H_
#define FACET_CORE_PIPELINE_RATE_H_

#include <cstdint>

#include "core/base/context.h"
#include "core/image/displacement.h"
#include "core/matching/image_pair.h"
#include "core/matching/matches.h"
#include "facet/raster.h"

namespace facet {

// As in Result.
struct Ratings {
  Raster<uint8_t> confidence;
  Raster<uint8_t> occlusion;
};

// `field` is the estimate's, and `range` the one searched. See Inspection for `hopeless`.
Ratings Rate(const ImagePair& pair, Field field, Matches matches, Range range, bool hopeless,
             Context& context);

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_RATE_H_
