#include "tests/support/ray_score.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <vector>

#include "core/base/eigen.h"

namespace facet {
namespace {

using Eigen::Vector3d;

constexpr double kPi = std::numbers::pi;
constexpr double kHalfDegree = kPi / 360;
constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr int kLeastPixels = 100;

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
        Vector3d point(truth.PointAt(x, y, world.camera).data());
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
  const double step = WorldTruth::kStep * truth.level.distance;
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

}  // namespace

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
