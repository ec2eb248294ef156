// Rigid motions as a result states them.

#ifndef FACET_CORE_SCENE_MOTION_VELOCITY_H_
#define FACET_CORE_SCENE_MOTION_VELOCITY_H_

#include "core/scene/motion/scene_motion.h"
#include "facet/result.h"

namespace facet {

// What a motion took.
struct Interval {
  int steps = 1;
  std::optional<double> seconds;
};

// The motions lead from the result's frame to the one before.
CameraMotion CameraMotionOf(const SceneMotion& motion);
void SetVelocities(const SceneMotion& motion, Interval interval, Result& result);

}  // namespace facet

#endif  // FACET_CORE_SCENE_MOTION_VELOCITY_H_
