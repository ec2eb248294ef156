#include "tests/worlds/world_truth.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <utility>

#include "core/base/eigen.h"

namespace facet {
namespace {

using Eigen::Vector3d;
using Role = WorldBox::Role;

// Makes the truth of one frame.
class Judge {
 public:
  Judge(const World& world, int frame)
      : world_(&world), pose_(world.pose(frame)), to_world_(pose_.Rotation().data()) {
    const double under_camera = FloorAt(world, pose_.position);
    level_ = std::isfinite(under_camera) ? under_camera : 0;
    step_ = WorldTruth::kStep * (pose_.height - level_);
    truth_ = {
        .disparity = world.Disparity(frame)[0],
        .height = {world.width, world.height, std::numeric_limits<float>::quiet_NaN()},
        .kinds = {world.width, world.height, WorldTruth::kUnknown},
        .things = {world.width, world.height, -1},
        .level = {{to_world_(1, 0), to_world_(1, 1), to_world_(1, 2)}, pose_.height - level_}};
    for (const WorldBox& box : world.boxes) thing_of_box_.push_back(AddBox(box, frame));
    const bool sky = world.backdrop_distance >= World::kSkyDistance;
    if (!sky) AddThing(/*wall=*/true, Vector3d::Zero());

    const Raster<int32_t> labels = world.Labels(frame);
    for (int y = 0; y < world.height; ++y) {
      for (int x = 0; x < world.width; ++x) {
        if (!sky || labels(x, y) != World::kBackdrop) AddPixel(x, y, labels(x, y));
      }
    }
    if (100 * on_level_ >= labels.size()) truth_.ground = truth_.level;
  }

  WorldTruth Take() && { return std::move(truth_); }

 private:
  // Nothing beyond a brink.
  std::optional<double> FloorUnder(Spot spot) const {
    const double floor = FloorAt(*world_, spot);
    if (!std::isfinite(floor) || (floor == 0 && level_ > step_)) return std::nullopt;
    return floor;
  }

  int32_t LastThing() const { return static_cast<int32_t>(rises_.size()) - 1; }

  void AddThing(bool wall, const Vector3d& way) {
    truth_.walls.push_back(wall);
    Vector3d::Map(truth_.velocities.emplace_back().data()) = to_world_.transpose() * way;
    rises_.push_back(false);
  }

  // Returns its thing.
  int32_t AddBox(const WorldBox& box, int frame) {
    if (box.role == Role::kFloor) return -1;
    if (!box.joined || rises_.empty()) {
      const Spot from = box.fixed ? pose_.position : box.travel(frame);
      const Spot to = box.fixed ? world_->pose(frame + 1).position : box.travel(frame + 1);
      AddThing(box.role == Role::kWall, {to.x - from.x, 0, to.z - from.z});
    }
    const double top = box.lift + box.size[1] * std::cos(box.pitch) +
                       box.size[2] / 2 * std::abs(std::sin(box.pitch));
    if (top - FloorUnder(box.position).value_or(level_) > step_) rises_.back() = true;
    return LastThing();
  }

  void AddPixel(int x, int y, int32_t label) {
    const bool backdrop = label == World::kBackdrop;
    const int32_t thing = label >= 0 ? thing_of_box_[label] : backdrop ? LastThing() : -1;
    const Vector3d way = to_world_ * Vector3d(truth_.PointAt(x, y, world_->camera).data());
    const double elevation = pose_.height - way.y();
    const std::optional<double> floor =
        label >= 0 && thing < 0
            ? elevation
            : FloorUnder({pose_.position.x + way.x(), pose_.position.z + way.z()});
    const double height = elevation - floor.value_or(level_);
    const bool flat = thing < 0 || (!backdrop && !rises_[thing] && height <= step_);
    truth_.height(x, y) = static_cast<float>(height);
    if (height < -step_ || (flat && !floor)) {
      truth_.kinds(x, y) = WorldTruth::kDrop;
    } else if (flat) {
      truth_.kinds(x, y) = WorldTruth::kGround;
      if (std::abs(elevation - level_) <= step_) ++on_level_;
    } else {
      truth_.kinds(x, y) = height > WorldTruth::kClearance * truth_.level.distance
                               ? WorldTruth::kOverhead
                               : WorldTruth::kObstacle;
      truth_.things(x, y) = thing;
    }
  }

  const World* world_;
  CameraPose pose_;
  Matrix3 to_world_;
  double level_ = 0;  // The height of the floor under the camera.
  double step_ = 0;
  std::vector<int32_t> thing_of_box_;
  std::vector<bool> rises_;  // For each thing: above the step height.
  size_t on_level_ = 0;      // The pixels that show the camera's own level.
  WorldTruth truth_;
};

}  // namespace

RigidMotion CameraIn(const World& world, int reference, int frame) {
  const CameraPose from = world.pose(reference);
  const CameraPose to = world.pose(frame);
  const Matrix3 back = Matrix3(from.Rotation().data()).transpose();
  RigidMotion motion;
  Matrix3::Map(motion.rotation.data()) = back * Matrix3(to.Rotation().data());
  Vector3d::Map(motion.translation.data()) =
      back * Vector3d(to.position.x - from.position.x, from.height - to.height,
                      to.position.z - from.position.z);
  return motion;
}

double FloorAt(const World& world, Spot spot) {
  double highest = world.ground ? 0 : -std::numeric_limits<double>::infinity();
  for (const WorldBox& box : world.boxes) {
    if (box.role != WorldBox::Role::kFloor) continue;
    const Eigen::Vector2d local = Eigen::Rotation2Dd(-box.yaw) *
                                  Eigen::Vector2d(spot.x - box.position.x, spot.z - box.position.z);
    const double sine = std::sin(box.pitch);
    const double cosine = std::cos(box.pitch);
    const double along_top = local.y() / cosine + box.size[1] * sine / cosine;
    if (std::abs(local.x()) > box.size[0] / 2 || std::abs(along_top) > box.size[2] / 2) continue;
    highest = std::max(highest, box.lift + box.size[1] * cosine + along_top * sine);
  }
  return highest;
}

std::array<double, 3> WorldTruth::PointAt(int x, int y, const StereoCamera& camera) const {
  return PointOf(x, y, camera.fx * camera.baseline / (disparity(x, y) + camera.disparity_offset),
                 camera, View::kLeft);
}

WorldTruth TruthOf(const World& world, int frame) { return Judge(world, frame).Take(); }

std::optional<std::array<double, 3>> TrueVelocityOf(const Object& object,
                                                    const Raster<int32_t>& labels,
                                                    const WorldTruth& truth) {
  std::map<std::array<double, 3>, int64_t> areas;
  for (int y = object.box.y; y < object.box.y + object.box.height; ++y) {
    for (int x = object.box.x; x < object.box.x + object.box.width; ++x) {
      if (!std::ranges::binary_search(object.regions, labels(x, y))) continue;
      const int32_t thing = truth.things(x, y);
      const std::array<double, 3> velocity =
          thing < 0 ? std::array<double, 3>{} : truth.velocities[thing];
      if (3 * ++areas[velocity] > 2 * object.area) return velocity;
    }
  }
  return std::nullopt;
}

}  // namespace facet
