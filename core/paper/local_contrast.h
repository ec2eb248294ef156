// A picture without its illumination.

#ifndef FACET_CORE_PAPER_LOCAL_CONTRAST_H_
#define FACET_CORE_PAPER_LOCAL_CONTRAST_H_

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

// Each pixel's difference from the mean of its surroundings, over their standard deviation. A gain
// and an offset that vary slowly leave it nearly unchanged. It is scaled to the contrast of an
// ordinary grey image, so that the same weights suit both.
Raster<float> LocalContrast(const Raster<float>& grey, Context& context);

}  // namespace facet

#endif  // FACET_CORE_PAPER_LOCAL_CONTRAST_H_
