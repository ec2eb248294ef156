// How well the matches bear out a finished field: each of its values, and whole regions.

#ifndef FACET_CORE_MATCHING_CONFIDENCE_SUPPORT_H_
#define FACET_CORE_MATCHING_CONFIDENCE_SUPPORT_H_

#include <cstdint>
#include <vector>

#include "core/base/context.h"
#include "core/matching/matches.h"
#include "core/regions/partition.h"
#include "facet/raster.h"

namespace facet {

// High where trusted matches agree with the field, at the pixel and around it, and where no other
// surface is near: most errors are boundaries that lie a few pixels off. It ranks the pixels of one
// image.
Raster<uint8_t> RateSupport(const Field& field, const Matches& matches, Context& context);

// For each of the rasters, the sum over each region, in shares of 255.
std::vector<std::vector<float>> SumOverRegions(const Partition& partition,
                                               const std::vector<const Raster<uint8_t>*>& rasters,
                                               Context& context);

// For each region, the sum of the values of all that have the same model.
std::vector<float> SumOverModels(const Partition& partition, const std::vector<float>& values);

// For each region, the mean distance between its model and its matches, weighted by their trust if
// they have any. Every region must have a pixel.
std::vector<double> MeasureFit(const Matches& matches, const Partition& partition,
                               Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_CONFIDENCE_SUPPORT_H_
