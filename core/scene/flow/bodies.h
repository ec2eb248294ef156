// Joins the regions that move into objects.

#ifndef FACET_CORE_SCENE_FLOW_BODIES_H_
#define FACET_CORE_SCENE_FLOW_BODIES_H_

#include <cstdint>
#include <vector>

#include "core/geometry/background_motion.h"
#include "core/scene/flow/seams.h"
#include "core/scene/found_scene.h"
#include "core/scene/sample_grid.h"
#include "core/scene/tracker.h"

namespace facet {

// Moving regions that hold together are one object, unless they were two in the steps before. Parts
// that lie close and move alike are one too, as on both sides of a pole. The largest comes first.
std::vector<Object> FindBodies(const RatedPartition& partition, const std::vector<uint8_t>& moving,
                               const Seams& seams, const BackgroundMotion& background,
                               const SampleGrid& grid, const Tracker& tracker, Context& context);

}  // namespace facet

#endif  // FACET_CORE_SCENE_FLOW_BODIES_H_
