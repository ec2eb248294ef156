// A filter that removes a field's outliers and moves its edges onto the image's.

#ifndef FACET_CORE_MATCHING_FLOW_DENSE_WEIGHTED_MEDIAN_H_
#define FACET_CORE_MATCHING_FLOW_DENSE_WEIGHTED_MEDIAN_H_

#include <cstdint>

#include "core/base/context.h"
#include "core/matching/flow/tuning.h"
#include "facet/raster.h"

namespace facet {

// Each component becomes its weighted median over 5 x 5 pixels that lie `spacing` apart. A pixel
// weighs more the closer its colour is to the centre's, and the higher its reliability.
Field WeightedMedian(const Field& flow, const Image& image, const Raster<uint8_t>& reliability,
                     int spacing, const FlowTuning& tuning, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_DENSE_WEIGHTED_MEDIAN_H_
