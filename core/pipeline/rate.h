// How far each pixel of an estimate can be believed.

#ifndef FACET_CORE_PIPELINE_RATE_H_
#define FACET_CORE_PIPELINE_RATE_H_

#include <cstdint>

#include "core/base/context.h"
#include "core/matching/image_pair.h"
#include "core/matching/inspect/inspect.h"
#include "core/partition/estimate.h"
#include "core/pipeline/plan.h"
#include "facet/raster.h"

namespace facet {

// As in Result.
struct Ratings {
  Raster<uint8_t> confidence;
  Raster<uint8_t> occlusion;
};

// Lowers the estimate's trust where it rests on chance.
Ratings Rate(const ImagePair& pair, const Plan& plan, Estimate& estimate,
             const Inspection& inspection, Context& context);

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_RATE_H_
