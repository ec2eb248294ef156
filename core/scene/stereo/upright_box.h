// The box around an object that stands upright on the ground.

#ifndef FACET_CORE_SCENE_STEREO_UPRIGHT_BOX_H_
#define FACET_CORE_SCENE_STEREO_UPRIGHT_BOX_H_

#include "core/scene/stereo/kinds.h"
#include "facet/result.h"

namespace facet {

// Sets its distance, center, size and yaw, from the points of its regions that are in the way or
// overhead. So windows and what a region holds of the ground are left out.
void MeasureBox(const Kinds& kinds, const Relief& relief, LevelAxes axes, Object& object);

}  // namespace facet

#endif  // FACET_CORE_SCENE_STEREO_UPRIGHT_BOX_H_
