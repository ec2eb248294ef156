// Takes the regions of a step into the next one, and follows them there.

#ifndef FACET_CORE_SCENE_CARRY_H_
#define FACET_CORE_SCENE_CARRY_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/context.h"
#include "core/matching/matches.h"
#include "core/regions/describe.h"
#include "core/scene/motion/scene_motion.h"

namespace facet {

// Moves the regions of a flow into its second frame.
Past CarryForward(const RatedPartition& flow, Context& context);

// Moves a stereo frame's planes by their `motion`. A pixel keeps its confidence only as far as the
// later image looks like the earlier one there.
Past CarryPlanes(const RatedPartition& earlier, const SceneMotion& motion,
                 const StereoCamera& camera, const Raster<float>& earlier_grey,
                 const Raster<float>& later_grey, Context& context);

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
