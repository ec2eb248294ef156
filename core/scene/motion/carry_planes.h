// Moves a stereo frame's regions into the next frame.

#ifndef FACET_CORE_SCENE_MOTION_CARRY_PLANES_H_
#define FACET_CORE_SCENE_MOTION_CARRY_PLANES_H_

#include "core/base/context.h"
#include "core/matching/matches.h"
#include "core/scene/motion/scene_motion.h"
#include "facet/raster.h"

namespace facet {

// `motion` leads from the earlier planes to the later frame. A pixel keeps its confidence only as
// far as the later image looks like the earlier one there.
Past CarryPlanes(const RatedPartition& earlier, const SceneMotion& motion,
                 const StereoCamera& camera, const Raster<float>& earlier_grey,
                 const Raster<float>& later_grey, Context& context);

}  // namespace facet

#endif  // FACET_CORE_SCENE_MOTION_CARRY_PLANES_H_
