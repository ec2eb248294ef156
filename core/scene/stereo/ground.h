// The floor, road or table that things stand on.

#ifndef FACET_CORE_SCENE_STEREO_GROUND_H_
#define FACET_CORE_SCENE_STEREO_GROUND_H_

#include <optional>

#include "core/base/context.h"
#include "core/scene/found_scene.h"
#include "core/scene/stereo/relief.h"

namespace facet {

// A point's parallax exceeds the ground's by the share that its height has of the camera's. So
// heights are measured in camera heights, and need no calibration.
inline constexpr double kRoughness = 0.03;
// The highest step within the ground.
inline constexpr double kKerb = 0.12;

// What is known of the way down.
struct Gravity {
  Vector3 down;
  double least_cosine;  // Of the angle between that and the ground's normal.
};

// The ground always has a plane, in the relief's camera.
std::optional<Ground> FindGround(const Relief& relief, const Gravity& gravity, Context& context);

}  // namespace facet

#endif  // FACET_CORE_SCENE_STEREO_GROUND_H_
