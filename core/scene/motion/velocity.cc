#include "core/scene/motion/velocity.h"

#include <algorithm>
#include <map>

#include "core/geometry/depth.h"
#include "core/scene/objects.h"

namespace facet {

CameraMotion CameraMotionOf(const SceneMotion& motion) {
  CameraMotion stated = {.confidence = motion.confidence};
  Eigen::Matrix<double, 3, 3, Eigen::RowMajor>::Map(stated.rotation.emplace().data()) =
      motion.camera().rotation;
  Eigen::Vector3d::Map(stated.translation.emplace().data()) = motion.camera().translation;
  return stated;
}

void SetVelocities(const SceneMotion& motion, Interval interval, Result& result) {
  for (Object& object : result.objects) {
    std::map<int, int64_t> areas;
    for (const int id : object.regions) areas[motion.of_region[id]] += result.regions[id].area;
    const int own =
        std::ranges::max_element(areas, {}, [](const auto& entry) { return entry.second; })->first;
    object.moving = own != 0;
    object.velocity.emplace();
    if (interval.seconds) object.speed = 0;
    if (own == 0 || !object.center) continue;
    const Eigen::Vector3d now = Eigen::Vector3d::Map(object.center->data());
    const Eigen::Vector3d way = now - motion.camera().Inverse() * (motion.motions[own] * now);
    Eigen::Vector3d::Map(object.velocity->data()) = way / interval.steps;
    if (interval.seconds) object.speed = way.norm() / *interval.seconds;
  }
}

}  // namespace facet
