// Which pixels of the first image the second one shows.

#ifndef FACET_CORE_MATCHING_VISIBILITY_H_
#define FACET_CORE_MATCHING_VISIBILITY_H_

#include <cstdint>

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

// SourcesOf the field's targets. In stereo the larger disparity is in front. Flow says nothing of
// depth, so there the pixel with more `support` from the images is.
Raster<int32_t> Frontmost(const Raster<int32_t>& targets, const Field& field,
                          const Raster<uint8_t>& support, Context& context);

// 255 for a pixel that leaves the frame, or lands where a different surface is in front; else 0.
Raster<uint8_t> FindOcclusions(const Field& field, const Raster<uint8_t>& support,
                               Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_VISIBILITY_H_
