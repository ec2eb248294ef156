#include "core/eval/synthetic/world_truth.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numbers>
#include <utility>

#include "core/base/eigen.h"

namespace facet {
namespace {

using Eigen::Vector3d;
using Role = WorldBox::Role;

constexpr double kPi = std::numbers::pi;
constexpr double kHalfDegree = kPi / 360;
constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kStep = 0.125;  // In camera heights.
constexpr double kClearance = 1.25;
constexpr int kLeastPixels = 100;

Vector3d PointAt(const World& world, const WorldTruth& truth, int x, int y) {
  const StereoCamera& camera = world.camera;
  const double depth =
      camera.fx * camera.baseline / (truth.disparity(x, y) + camera.disparity_offset);
  return depth * Vector3d((x - camera.cx) / camera.fx, (y - camera.cy) / camera.fy, 1);
}

// The truth's pixels as seen from above, around the place under the camera.
class Survey {
 public:
  struct Place {
    double angle = 0;
    double range = 0;  // For a drop, to where the line of sight sinks below the camera's level.
  };

  Survey(const World& world, const WorldTruth& truth)
      : world_(&world),
        truth_(&truth),
        down_(truth.level.normal.data()),
        places_(world.width, world.height) {
    const Vector3d forward = down_.z() > 0.95 ? Vector3d(0, -1, 0) : Vector3d(0, 0, 1);
    left_ = forward.cross(down_).normalized();
    ahead_ = down_.cross(left_);
    for (int y = 0; y < world.height; ++y) {
      for (int x = 0; x < world.width; ++x) {
        if (truth.kinds(x, y) == WorldTruth::kUnknown) continue;
        Vector3d point = PointAt(world, truth, x, y);
        if (truth.kinds(x, y) == WorldTruth::kDrop && truth.height(x, y) < 0)
          point *= truth.level.distance / point.dot(down_);
        places_(x, y) = {std::atan2(point.dot(left_), point.dot(ahead_)),
                         point.cross(down_).norm()};
      }
    }
  }

  const Place& operator[](size_t pixel) const { return places_[pixel]; }

  // How far the ground shows without a break, as the gaze rises from the camera's foot.
  double GroundReach(double angle) const {
    const StereoCamera& camera = world_->camera;
    const double height = truth_->level.distance;
    const Eigen::AngleAxisd turn(0.5 / camera.fy,
                                 down_.cross(std::cos(angle) * ahead_ + std::sin(angle) * left_));
    const Eigen::Matrix3d rise = turn.toRotationMatrix();
    double reach = 0;
    for (Vector3d gaze = down_; gaze.dot(down_) > -0.2; gaze = rise * gaze) {
      if (gaze.z() < 0.01) continue;
      const auto x = static_cast<int>(std::lrint(camera.cx + camera.fx * gaze.x() / gaze.z()));
      const auto y = static_cast<int>(std::lrint(camera.cy + camera.fy * gaze.y() / gaze.z()));
      if (!places_.contains(x, y)) continue;
      if (truth_->kinds(x, y) != WorldTruth::kGround) break;
      const double two_rows = 2 * reach * reach / (height * camera.fy);
      if (reach > 0 && places_(x, y).range > 1.1 * reach + height / 5 + two_rows) break;
      reach = std::max(reach, places_(x, y).range);
    }
    return reach;
  }

 private:
  const World* world_;
  const WorldTruth* truth_;
  Vector3d down_;
  Vector3d left_;
  Vector3d ahead_;
  Raster<Place> places_;
};

// Whether each pixel belongs to something that no ray may pass.
std::vector<bool> Hazards(const WorldTruth& truth) {
  const double step = kStep * truth.level.distance;
  // The drops come first, as thing -1.
  std::vector<int> areas(truth.walls.size() + 1);
  std::vector<bool> tall(areas.size());
  std::vector<bool> hazards(truth.kinds.size());
  for (size_t i = 0; i < hazards.size(); ++i) {
    if (truth.kinds[i] != WorldTruth::kObstacle && truth.kinds[i] != WorldTruth::kDrop) continue;
    ++areas[truth.things[i] + 1];
    if (std::abs(truth.height[i]) >= 2 * step) tall[truth.things[i] + 1] = true;
    hazards[i] = std::abs(truth.height[i]) > step;
  }
  for (size_t i = 0; i < hazards.size(); ++i) {
    if (areas[truth.things[i] + 1] < kLeastPixels || !tall[truth.things[i] + 1]) hazards[i] = false;
  }
  return hazards;
}

// Makes the truth of one frame.
class Judge {
 public:
  Judge(const World& world, int frame)
      : world_(&world), pose_(world.pose(frame)), to_world_(pose_.Rotation().data()) {
    const double under_camera = world.FloorAt(pose_.position);
    level_ = std::isfinite(under_camera) ? under_camera : 0;
    step_ = kStep * (pose_.height - level_);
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
  std::optional<double> FloorAt(Spot spot) const {
    const double floor = world_->FloorAt(spot);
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
    if (top - FloorAt(box.position).value_or(level_) > step_) rises_.back() = true;
    return LastThing();
  }

  void AddPixel(int x, int y, int32_t label) {
    const bool backdrop = label == World::kBackdrop;
    const int32_t thing = label >= 0 ? thing_of_box_[label] : backdrop ? LastThing() : -1;
    const Vector3d way = to_world_ * PointAt(*world_, truth_, x, y);
    const double elevation = pose_.height - way.y();
    const std::optional<double> floor =
        label >= 0 && thing < 0 ? elevation
                                : FloorAt({pose_.position.x + way.x(), pose_.position.z + way.z()});
    const double height = elevation - floor.value_or(level_);
    const bool flat = thing < 0 || (!backdrop && !rises_[thing] && height <= step_);
    truth_.height(x, y) = static_cast<float>(height);
    if (height < -step_ || (flat && !floor)) {
      truth_.kinds(x, y) = WorldTruth::kDrop;
    } else if (flat) {
      truth_.kinds(x, y) = WorldTruth::kGround;
      if (std::abs(elevation - level_) <= step_) ++on_level_;
    } else {
      truth_.kinds(x, y) = height > kClearance * truth_.level.distance ? WorldTruth::kOverhead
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

RayScore ScoreRays(const World& world, const WorldTruth& truth, const FreeSpace& free_space) {
  const Survey survey(world, truth);
  const double height = truth.level.distance;
  RayScore score = {.rays = static_cast<int>(free_space.ranges.size())};
  // The nearest ray, or -1 if the scan leaves that direction out.
  const auto ray_at = [&](double angle) {
    if (score.rays == 0) return -1;
    const double turn = std::remainder(
        angle - free_space.angle_min - (score.rays - 1) * free_space.angle_increment / 2, 2 * kPi);
    const double place = turn / free_space.angle_increment + (score.rays - 1) / 2.0;
    const int ray = std::clamp(static_cast<int>(std::lround(place)), 0, score.rays - 1);
    return std::abs(place - ray) <= 1 ? ray : -1;
  };
  constexpr int kTrueRays = 1440;
  const auto true_ray_at = [](double angle) {
    return std::lround((angle / (2 * kPi) + 1) * kTrueRays) % kTrueRays;
  };
  std::vector<double> reaches(kTrueRays);
  for (int ray = 0; ray < kTrueRays; ++ray) {
    reaches[ray] = std::min(20 * height, survey.GroundReach(2 * kPi * ray / kTrueRays));
  }

  const std::vector<bool> hazards = Hazards(truth);
  std::vector<double> limits(score.rays, kInfinity);
  for (size_t i = 0; i < hazards.size(); ++i) {
    const auto [angle, range] = survey[i];
    // What hangs over the ground ends a ray, though the ground shows beneath it.
    double& reach = reaches[true_ray_at(angle)];
    if (truth.kinds[i] == WorldTruth::kObstacle) reach = std::min(reach, range);
    const int ray = hazards[i] ? ray_at(angle) : -1;
    if (ray >= 0) limits[ray] = std::min(limits[ray], 1.1 * range + height / 5);
  }
  for (int ray = 0; ray < score.rays; ++ray) {
    const auto around = static_cast<int>(1.001 * kHalfDegree / free_space.angle_increment);
    const auto first = free_space.ranges.begin();
    const double shortest = *std::min_element(first + std::max(ray - around, 0),
                                              first + std::min(ray + around + 1, score.rays));
    if (shortest > limits[ray]) ++score.unsafe;
  }
  for (size_t i = 0; i < hazards.size(); ++i) {
    const auto [angle, range] = survey[i];
    if (truth.kinds[i] != WorldTruth::kGround || truth.disparity[i] < 3 ||
        range > reaches[true_ray_at(angle)])
      continue;
    ++score.open_pixels;
    const int ray = ray_at(angle);
    if (ray >= 0 && free_space.ranges[ray] >= 0.9 * range) ++score.free_pixels;
  }
  return score;
}

}  // namespace facet
