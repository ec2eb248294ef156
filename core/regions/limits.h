// The caller's limits on the regions, for a partition that was made without them.

#ifndef FACET_CORE_REGIONS_LIMITS_H_
#define FACET_CORE_REGIONS_LIMITS_H_

#include "core/base/context.h"
#include "core/regions/merge.h"
#include "core/regions/partition.h"
#include "facet/raster.h"

namespace facet {

// Merges the regions that matter least to `field`, and fits all models to it.
void ApplyLimits(const Field& field, RegionLimits limits, bool constant, Partition& partition,
                 Context& context);

// Gives the masked pixels kMaskedLabel. That can cut regions apart, and a change of scale can leave
// one too small, so the limits are then applied again.
void Conform(const Raster<uint8_t>& mask, RegionLimits limits, bool constant, Partition& partition,
             Context& context);

}  // namespace facet

#endif  // FACET_CORE_REGIONS_LIMITS_H_
