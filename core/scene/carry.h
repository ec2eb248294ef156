// Takes the regions of a step into the next one, and follows them there.

#ifndef FACET_CORE_SCENE_CARRY_H_
#define FACET_CORE_SCENE_CARRY_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/context.h"
#include "core/matching/matches.h"
#include "core/regions/describe.h"

namespace facet {

// The labels and confidences of the pixels that `sources` names. The models are the caller's to
// add, and so is their number of components.
Past PastOf(const RatedPartition& earlier, const Raster<int32_t>& sources, Context& context);

// Moves the regions of a flow into its second frame.
Past CarryForward(const RatedPartition& flow, Context& context);

struct RegionTracks {
  std::vector<int64_t> ids;  // Of one step's regions.
  int64_t next_id = 0;
};

// Gives each of `count` regions a track of its own: that of the earlier region which it goes on
// from, or a new one.
RegionTracks FollowRegions(const RegionTracks& earlier, std::span<const Overlap> overlaps,
                           int count);

}  // namespace facet

#endif  // FACET_CORE_SCENE_CARRY_H_
