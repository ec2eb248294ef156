// How far each value of a finished field can be relied on.

#ifndef FACET_CORE_MATCHING_CONFIDENCE_H_
#define FACET_CORE_MATCHING_CONFIDENCE_H_

#include <cstdint>

#include "core/base/context.h"
#include "core/matching/matches.h"
#include "facet/raster.h"

namespace facet {

// High where trusted matches agree with the field, at the pixel and around it, and where no other
// surface is near: most errors are boundaries that lie a few pixels off.
Raster<uint8_t> RateConfidence(const Field& field, const Matches& matches, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_CONFIDENCE_H_
