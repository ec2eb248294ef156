// Tells the regions that move by themselves from those that only the camera moves.

#ifndef FACET_CORE_SCENE_FLOW_MOVERS_H_
#define FACET_CORE_SCENE_FLOW_MOVERS_H_

#include <cstdint>
#include <vector>

#include "core/base/context.h"
#include "core/scene/flow/own_motion.h"
#include "core/scene/sample_grid.h"
#include "facet/raster.h"

namespace facet {

// The colours of the movers and of the rest, over a clip's last steps.
struct MoverColors {
  ColorCounts moving = {};
  ColorCounts still = {};
};

// Marks the regions that move, by a minimum cut. `expected` is the Tracker's, or empty. Adds this
// step to `colors`.
std::vector<uint8_t> FindMovers(const OwnMotion& own, const SampleGrid& grid, const Seams& seams,
                                const Raster<int32_t>& expected, MoverColors& colors,
                                Context& context);

}  // namespace facet

#endif  // FACET_CORE_SCENE_FLOW_MOVERS_H_
