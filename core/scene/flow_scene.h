// From the regions of a flow to the camera's motion and the objects that move by themselves.

#ifndef FACET_CORE_SCENE_FLOW_SCENE_H_
#define FACET_CORE_SCENE_FLOW_SCENE_H_

#include "core/base/context.h"
#include "core/scene/flow/movers.h"
#include "core/scene/tracker.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

// What the objects of a clip hand from step to step.
struct SceneMemory {
  Tracker tracker;
  MoverColors colors;
};

// Sets the result's objects and camera motion. It is in the first image's pixels. With a `memory`
// the objects get tracks, and that goes on into the second image. `scale` is the solve's.
void FindFlowScene(const Image& first, const Image& second, double scale, SceneMemory* memory,
                   Result& result, Context& context);

}  // namespace facet

#endif  // FACET_CORE_SCENE_FLOW_SCENE_H_
