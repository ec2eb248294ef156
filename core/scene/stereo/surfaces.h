// Regions that lie in one plane, and the walls among them.

#ifndef FACET_CORE_SCENE_STEREO_SURFACES_H_
#define FACET_CORE_SCENE_STEREO_SURFACES_H_

#include <optional>
#include <vector>

#include "core/base/context.h"
#include "core/scene/found_scene.h"
#include "core/scene/stereo/relief.h"

namespace facet {

// The largest first. Their planes are in the relief's camera.
std::vector<Surface> FindSurfaces(const Relief& relief, Context& context);

// For each region, whether it is in a surface that is too large to be part of a thing.
std::vector<bool> FindWalls(const Relief& relief, const std::vector<Surface>& surfaces,
                            const std::optional<Ground>& ground);

}  // namespace facet

#endif  // FACET_CORE_SCENE_STEREO_SURFACES_H_
