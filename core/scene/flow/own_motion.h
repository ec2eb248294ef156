// How much of each region's motion the camera's does not explain.

#ifndef FACET_CORE_SCENE_FLOW_OWN_MOTION_H_
#define FACET_CORE_SCENE_FLOW_OWN_MOTION_H_

#include <vector>

#include "core/base/context.h"
#include "core/geometry/background_motion.h"
#include "core/scene/flow/seams.h"
#include "core/scene/found_scene.h"
#include "core/scene/sample_grid.h"

namespace facet {

struct OwnMotion {
  BackgroundMotion background;
  // For each sample of each region: from 1 if it surely moves by itself, to -1 if it is still.
  std::vector<double> evidence;
};

OwnMotion MeasureOwnMotion(const RatedPartition& partition, const SampleGrid& grid,
                           const Seams& seams, double scale, Context& context);

}  // namespace facet

#endif  // FACET_CORE_SCENE_FLOW_OWN_MOTION_H_
