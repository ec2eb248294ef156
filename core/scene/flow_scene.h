// From the regions of a flow to the camera's motion and the objects that move by themselves.

#ifndef FACET_CORE_SCENE_FLOW_SCENE_H_
#define FACET_CORE_SCENE_FLOW_SCENE_H_

#include "core/base/context.h"
#include "core/scene/flow/movers.h"
#include "core/scene/tracker.h"
#include "facet/raster.h"

namespace facet {

// What the objects of a clip hand from step to step.
struct FlowMemory {
  Tracker tracker;
  MoverColors colors;
  Raster<Point> drifts;
};

// The objects, and the camera's motion in the full size's pixels. With a `memory` the objects get
// tracks, and that goes on into the second frame.
FoundScene FindFlowScene(const RatedPartition& partition, const FlowFrames& frames,
                         FlowMemory* memory, Context& context);

}  // namespace facet

#endif  // FACET_CORE_SCENE_FLOW_SCENE_H_
