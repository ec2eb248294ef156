// The things that stand out from the ground and the walls.

#ifndef FACET_CORE_SCENE_STEREO_OBSTACLES_H_
#define FACET_CORE_SCENE_STEREO_OBSTACLES_H_

#include <optional>
#include <vector>

#include "core/base/context.h"
#include "core/scene/found_scene.h"
#include "core/scene/stereo/relief.h"

namespace facet {

struct Obstacle {
  Object object;
  std::optional<int> floor;  // The region of the ground that it stands on.
};

// The nearest first, with lengths in the relief's camera. Their boxes are upright along `down`.
std::vector<Obstacle> FindObstacles(const Relief& relief, const std::optional<Ground>& ground,
                                    const std::vector<bool>& walls, const Vector3& down,
                                    Context& context);

}  // namespace facet

#endif  // FACET_CORE_SCENE_STEREO_OBSTACLES_H_
