// The most regions that a solve holds. Noise, a dithered mask or a tiny lambda could otherwise make
// one of every pixel, and a region costs as much memory and time as dozens of pixels do.

#ifndef FACET_CORE_REGIONS_REGION_BOUND_H_
#define FACET_CORE_REGIONS_REGION_BOUND_H_

#include <cstdint>
#include <vector>

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

constexpr int64_t MostRegions(int64_t pixels) { return 65536 + pixels / 32; }

// The number of pixels that have each of the labels 0 to count - 1.
std::vector<int32_t> AreasOf(const Raster<int32_t>& labels, int count, Context& context);

// Keeps the largest of `count` connected pieces, as many as MostRegions allows, and lets them grow
// over the others. An island that none can reach gets kMaskedLabel. Returns their old labels.
std::vector<int32_t> KeepLargestPieces(int count, Raster<int32_t>& labels, Context& context);

}  // namespace facet

#endif  // FACET_CORE_REGIONS_REGION_BOUND_H_
