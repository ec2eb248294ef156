// How well the matches bear out each value of a finished field. It ranks the pixels of one image.

#ifndef FACET_CORE_MATCHING_CONFIDENCE_SUPPORT_H_
#define FACET_CORE_MATCHING_CONFIDENCE_SUPPORT_H_

#include <cstdint>

#include "core/base/context.h"
#include "core/matching/matches.h"
#include "facet/raster.h"

namespace facet {

// High where trusted matches agree with the field, at the pixel and around it, and where no other
// surface is near: most errors are boundaries that lie a few pixels off.
Raster<uint8_t> RateSupport(const Field& field, const Matches& matches, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_CONFIDENCE_SUPPORT_H_
