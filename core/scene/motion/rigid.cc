#include "core/scene/motion/rigid.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "core/base/random.h"
#include "core/base/simd.h"
#include "core/fitting/loss.h"
#include "core/fitting/ransac.h"
#include "core/geometry/depth.h"

namespace facet {
namespace {

using Eigen::Vector3d;

// The miss that counts half: in pixels, and as a share of the motion, since the depth errs too.
constexpr double kTolerance = 0.5;
constexpr double kRelativeTolerance = 0.025;
constexpr size_t kMostJudges = 300;  // Pairings that judge a random trial, and that refit the best.
constexpr size_t kMostFitted = 3000;
constexpr int kTrials = 48;
constexpr int kTrialSteps = 3;
constexpr int kRefits = 8;
// In squared pixels, over all pairings. A step that gains less is within the noise of the fit.
constexpr double kLeastGain = 0.1;
// A thing's turn of one radian costs as much as a miss of this many pixels.
constexpr double kTurnPrice = 300;

constexpr double kLeastGrowth = 0.05;  // Of a point's depth. With less it has passed the camera.

Vector3d RayOf(const Sight& sight, const StereoCamera& camera) {
  return {(sight.x - camera.cx) / camera.fx, (sight.y - camera.cy) / camera.fy, 1};
}

double NearnessOf(const Sight& sight, const StereoCamera& camera) {
  return (sight.disparity + camera.disparity_offset) / (camera.fx * camera.baseline);
}

Vector3d MissOf(const Sight& carried, const Sight& seen) {
  return {seen.x - carried.x, seen.y - carried.y,
          std::isnan(seen.disparity) ? 0 : seen.disparity - carried.disparity};
}

RobustLoss<double> LossOf(const Pairing& pairing) {
  const Eigen::Vector2d way(pairing.to.x - pairing.from.x, pairing.to.y - pairing.from.y);
  return RobustLoss<double>::ForMotion(kTolerance, kRelativeTolerance, way.squaredNorm());
}

struct RigidEstimator {
  Rigid Make(int trial) const {
    std::array<Pairing, 3> sample;
    for (int i = 0; i < 3; ++i) sample[i] = pairings[RandomBits(trial, i) % pairings.size()];
    Rigid motion = start;
    for (int step = 0; step < kTrialSteps; ++step) Step(motion, sample, /*robust=*/false);
    return motion;
  }
  double Score(const Rigid& motion) const { return Support(motion, judges, camera); }
  bool Refine(Rigid& motion) const { return Step(motion, fitted, /*robust=*/true) >= kLeastGain; }

  // One of Gauss-Newton. Returns by how much it expects to lower the squared misses.
  double Step(Rigid& motion, std::span<const Pairing> data, bool robust) const {
    NormalEquations<6> equations;
    Vectorized([&] {
      for (const Pairing& pairing : data) {
        const auto [x, y, disparity] = pairing.Misses(motion, camera);
        const double square = x.miss * x.miss + y.miss * y.miss + disparity.miss * disparity.miss;
        if (!std::isfinite(square)) continue;
        const RobustLoss<double> loss = LossOf(pairing);
        const double weight =
            robust ? loss.Weight(square) * kTolerance * kTolerance / loss.half : 1;
        equations.Add(weight, x.slopes, x.miss);
        equations.Add(weight, y.slopes, y.miss);
        if (!std::isnan(pairing.to.disparity))
          equations.Add(weight, disparity.slopes, disparity.miss);
      }
    });
    equations.Damp(1e-6);
    const Eigen::Matrix3d turned = motion.rotation * start.rotation.transpose();
    const Vector3d turn(turned(2, 1) - turned(1, 2), turned(0, 2) - turned(2, 0),
                        turned(1, 0) - turned(0, 1));
    for (int i = 0; i < 3; ++i) equations.Pull(i, turn_price * turn_price, -turn[i] / 2);

    const Unknowns<6> change = equations.Solve();
    if (!change.allFinite()) return 0;
    motion = motion.Changed(change);
    return change.dot(equations.pulls());
  }

  std::span<const Pairing> pairings;
  const Rigid& start;
  const StereoCamera& camera;
  double turn_price;
  std::vector<Pairing> judges = Thin(pairings, kMostJudges);
  std::vector<Pairing> fitted = Thin(pairings, kMostFitted);
};

Rigid Fit(RigidEstimator estimator) {
  const Scored<Rigid> start = {estimator.start, estimator.Score(estimator.start)};
  const int trials = estimator.pairings.empty() ? 0 : kTrials;
  return Ransac(std::move(estimator), start, {.trials = trials, .refinements = kRefits}).model;
}

}  // namespace

Vector3d Sight::InSpace(const StereoCamera& camera) const {
  const double depth = camera.fx * camera.baseline / (disparity + camera.disparity_offset);
  return Vector3d(PointOf(x, y, depth, camera, View::kLeft).data());
}

Rigid Rigid::Changed(const Unknowns<6>& change) const {
  const Eigen::Matrix3d further =
      Eigen::Quaterniond(2, change[0], change[1], change[2]).normalized().toRotationMatrix();
  return {further * rotation, further * translation + change.tail<3>()};
}

Sight Rigid::Carry(const Sight& sight, const StereoCamera& camera) const {
  const Vector3d point = rotation * RayOf(sight, camera) + NearnessOf(sight, camera) * translation;
  const double scale =
      point.z() > kLeastGrowth ? 1 / point.z() : std::numeric_limits<double>::quiet_NaN();
  return {camera.cx + camera.fx * point.x() * scale, camera.cy + camera.fy * point.y() * scale,
          (sight.disparity + camera.disparity_offset) * scale - camera.disparity_offset};
}

void Rigid::FlowInRow(int y, int begin, int end, const float* disparity, const StereoCamera& camera,
                      Field& flow) const {
  // The point is linear in the column and in the disparity.
  const Sight start = {0, 1.0 * y, 0};
  const Vector3d base = rotation * RayOf(start, camera) + NearnessOf(start, camera) * translation;
  const Vector3d by_x = rotation.col(0) / camera.fx;
  const Vector3d by_disparity = translation / (camera.fx * camera.baseline);
  const auto axis = [&](int i) {
    return [at = base[i], dx = by_x[i], dd = by_disparity[i], disparity](int x) {
      return at + dx * x + dd * disparity[x];
    };
  };
  VectorFor(begin, end,
            [y, camera, across = axis(0), down = axis(1), ahead = axis(2), u = flow[0].row(y),
             v = flow[1].row(y)](int x) {
              const double scale = Select(ahead(x) > kLeastGrowth, 1 / ahead(x),
                                          std::numeric_limits<double>::quiet_NaN());
              u[x] = static_cast<float>(camera.cx + camera.fx * across(x) * scale - x);
              v[x] = static_cast<float>(camera.cy + camera.fy * down(x) * scale - y);
            });
}

std::optional<AffineModel> Rigid::Carry(const AffineModel& plane,
                                        const StereoCamera& camera) const {
  // The plane has the points p with normal . p = 1.
  const double unit = camera.fx * camera.baseline;
  const Vector3d normal = rotation *
                          Vector3d(plane.dx * camera.fx, plane.dy * camera.fy,
                                   plane.At(camera.cx, camera.cy) + camera.disparity_offset) /
                          unit;
  const double side = 1 + normal.dot(translation);
  if (!(side > 0.05)) return std::nullopt;
  const Vector3d slopes = normal * unit / side;
  AffineModel carried = {0, slopes.x() / camera.fx, slopes.y() / camera.fy};
  carried.offset = slopes.z() - camera.disparity_offset - carried.At(camera.cx, camera.cy);
  return carried;
}

double Pairing::Agreement(const Rigid& motion, const StereoCamera& camera) const {
  const double miss = MissOf(motion.Carry(from, camera), to).squaredNorm();
  return std::isfinite(miss) ? LossOf(*this).Agreement(miss) : 0;
}

std::array<Linearised<6>, 3> Pairing::Misses(const Rigid& motion,
                                             const StereoCamera& camera) const {
  const double nearness = NearnessOf(from, camera);
  const Vector3d point = motion.rotation * RayOf(from, camera) + nearness * motion.translation;
  const Vector3d miss = MissOf(motion.Carry(from, camera), to);
  const double scale = 1 / point.z();
  const auto along = [&](int axis, const Vector3d& by_point) {
    const Vector3d turn = point.cross(by_point);
    const Vector3d shift = nearness * by_point;
    return Linearised<6>{{turn.x(), turn.y(), turn.z(), shift.x(), shift.y(), shift.z()},
                         miss[axis]};
  };
  return {along(0, camera.fx * scale * Vector3d(1, 0, -point.x() * scale)),
          along(1, camera.fy * scale * Vector3d(0, 1, -point.y() * scale)),
          along(2, {0, 0, -camera.fx * camera.baseline * nearness * scale * scale})};
}

std::vector<Pairing> Thin(std::span<const Pairing> pairings, size_t most) {
  std::vector<Pairing> kept;
  const size_t count = std::min(most, pairings.size());
  kept.reserve(count);
  for (size_t i = 0; i < count; ++i) kept.push_back(pairings[i * pairings.size() / count]);
  return kept;
}

double Support(const Rigid& motion, std::span<const Pairing> pairings, const StereoCamera& camera) {
  return Vectorized([&] {
    double sum = 0;
    for (const Pairing& pairing : pairings) sum += pairing.Agreement(motion, camera);
    return sum;
  });
}

Rigid FitCameraMotion(std::span<const Pairing> pairings, const Rigid& start,
                      const StereoCamera& camera) {
  return Fit({pairings, start, camera, /*turn_price=*/0});
}

Rigid FitOwnMotion(std::span<const Pairing> pairings, const Rigid& still,
                   const StereoCamera& camera) {
  return Fit({pairings, still, camera, kTurnPrice});
}

}  // namespace facet
