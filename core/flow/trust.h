// How far a field can be believed. All maps run from 0 to 255.

#ifndef FACET_CORE_FLOW_TRUST_H_
#define FACET_CORE_FLOW_TRUST_H_

#include <cstdint>

#include "core/base/context.h"
#include "core/flow/warp.h"
#include "facet/raster.h"

namespace facet {

// How well the reverse field leads back to the start. It is 0 where the point leaves the frame.
Raster<uint8_t> Consistency(const Field& flow, const Field& reverse, Context& context);

}  // namespace facet

#endif  // FACET_CORE_FLOW_TRUST_H_
