// The median filter for whole numbers.

#ifndef FACET_CORE_PAPER_MEDIAN_H_
#define FACET_CORE_PAPER_MEDIAN_H_

#include <cstdint>

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

// The median of the square of odd side `size` around each pixel, with mirrored borders.
Raster<int16_t> MedianFilter(const Raster<int16_t>& raster, int size, Context& context);

}  // namespace facet

#endif  // FACET_CORE_PAPER_MEDIAN_H_
