// How much of each region's motion the camera's does not explain.

#ifndef FACET_CORE_SCENE_FLOW_OWN_MOTION_H_
#define FACET_CORE_SCENE_FLOW_OWN_MOTION_H_

#include <vector>

#include "core/base/context.h"
#include "core/geometry/background_motion.h"
#include "core/matching/working_grid.h"
#include "core/scene/flow/seams.h"
#include "core/scene/found_scene.h"
#include "core/scene/sample_grid.h"

namespace facet {

struct FlowFrames {
  const Image& working;  // The first frame, on the grid.
  const Image& first;    // Both at the full size.
  const Image& second;
  const WorkingGrid& grid;
  double scale;
};

struct OwnMotion {
  BackgroundMotion background;
  // For each sample of each region: from 1 if it surely moves by itself, to -1 if it is still.
  std::vector<double> evidence;
  // For each region: the share of its samples whose fine detail goes along with the flow.
  std::vector<double> detail;
  std::vector<bool> on_plane;  // For each region: whether the homography has its motion.
};

// `drifts` has each sample's own motion, added up over the last steps, or is empty. It is taken
// into the second frame.
OwnMotion MeasureOwnMotion(const RatedPartition& partition, const FlowFrames& frames,
                           const SampleGrid& grid, const Seams& seams, Raster<Point>& drifts,
                           Context& context);

}  // namespace facet

#endif  // FACET_CORE_SCENE_FLOW_OWN_MOTION_H_
