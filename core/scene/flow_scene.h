// From the regions of a flow to the camera's motion and the objects that move by themselves.

#ifndef FACET_CORE_SCENE_FLOW_SCENE_H_
#define FACET_CORE_SCENE_FLOW_SCENE_H_

#include "core/base/context.h"
#include "core/matching/working_grid.h"
#include "core/scene/flow/movers.h"
#include "core/scene/tracker.h"
#include "facet/raster.h"

namespace facet {

// What the objects of a clip hand from step to step.
struct FlowMemory {
  Tracker tracker;
  MoverColors colors;
};

struct FlowFrames {
  const Image& working;  // The first frame, on the grid.
  const Image& first;    // Both at the full size, where the camera's motion is refined.
  const Image& second;
  const WorkingGrid& grid;
  double scale;
};

// The objects, and the camera's motion in the full size's pixels. With a `memory` the objects get
// tracks, and that goes on into the second frame.
FoundScene FindFlowScene(const RatedPartition& partition, const FlowFrames& frames,
                         FlowMemory* memory, Context& context);

}  // namespace facet

#endif  // FACET_CORE_SCENE_FLOW_SCENE_H_
