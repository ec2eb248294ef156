// How two labellings of the same pixels cover each other.

#ifndef FACET_CORE_REGIONS_OVERLAPS_H_
#define FACET_CORE_REGIONS_OVERLAPS_H_

#include <cstdint>
#include <vector>

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

struct Overlap {
  int32_t earlier;
  int32_t later;
  int64_t area;
};

// Each pair of labels that share a pixel, the largest overlap first. kMaskedLabel is left out, and
// `earlier` may be empty.
std::vector<Overlap> FindOverlaps(const Raster<int32_t>& earlier, const Raster<int32_t>& later,
                                  Context& context);

}  // namespace facet

#endif  // FACET_CORE_REGIONS_OVERLAPS_H_
