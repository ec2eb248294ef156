// Carries labels from a smaller grid to the full size, and puts their boundaries on the image's
// edges.

#ifndef FACET_CORE_REGIONS_ENLARGE_H_
#define FACET_CORE_REGIONS_ENLARGE_H_

#include <cstdint>
#include <vector>

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

// The label (i, j) stays at the pixel (columns[i], rows[j]); both lists rise. Between two unequal
// neighbours the boundary goes where green changes most. Connected regions stay connected.
Raster<int32_t> EnlargeLabels(const Raster<int32_t>& labels, const std::vector<int>& columns,
                              const std::vector<int>& rows, const Image& picture, Context& context);

}  // namespace facet

#endif  // FACET_CORE_REGIONS_ENLARGE_H_
