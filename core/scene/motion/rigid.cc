#include "core/scene/motion/rigid.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "core/base/random.h"
#include "core/base/simd.h"

namespace facet {
namespace {

using Eigen::Vector3d;
using Vector6d = Eigen::Matrix<double, 6, 1>;
using Matrix6d = Eigen::Matrix<double, 6, 6>;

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

double SquaredToleranceOf(const Pairing& pairing) {
  const double squared_length =
      Eigen::Vector2d(pairing.to.x - pairing.from.x, pairing.to.y - pairing.from.y).squaredNorm();
  return kTolerance * kTolerance + kRelativeTolerance * kRelativeTolerance * squared_length;
}

std::vector<Pairing> Thin(std::span<const Pairing> pairings, size_t most) {
  std::vector<Pairing> kept;
  const size_t count = std::min(most, pairings.size());
  kept.reserve(count);
  for (size_t i = 0; i < count; ++i) kept.push_back(pairings[i * pairings.size() / count]);
  return kept;
}

class Fitter {
 public:
  Fitter(const StereoCamera& camera, const Rigid& start, double turn_price)
      : camera_(camera), start_(start), turn_price_(turn_price) {}

  Rigid Fit(std::span<const Pairing> pairings) const {
    const std::vector<Pairing> judges = Thin(pairings, kMostJudges);
    Rigid best = start_;
    double most = Support(best, judges, camera_);
    for (int trial = 0; trial < kTrials && !pairings.empty(); ++trial) {
      std::array<Pairing, 3> sample;
      for (int i = 0; i < 3; ++i) sample[i] = pairings[RandomBits(trial, i) % pairings.size()];
      Rigid motion = start_;
      for (int step = 0; step < kTrialSteps; ++step) Step(motion, sample, /*robust=*/false);
      const double support = Support(motion, judges, camera_);
      if (support > most) std::tie(best, most) = std::pair(motion, support);
    }
    const std::vector<Pairing> fitted = Thin(pairings, kMostFitted);
    for (int step = 0; step < kRefits; ++step) {
      if (Step(best, fitted, /*robust=*/true) < kLeastGain) break;
    }
    return best;
  }

 private:
  // The moments, and under them the sums. One more row fills the vectors.
  using Normal = Eigen::Matrix<double, 8, 6>;

  void Add(const Pairing& pairing, const Rigid& motion, bool robust, Normal& normal) const {
    const double nearness = NearnessOf(pairing.from, camera_);
    const Vector3d point =
        motion.rotation * RayOf(pairing.from, camera_) + nearness * motion.translation;
    const Vector3d miss = MissOf(motion.Carry(pairing.from, camera_), pairing.to);
    if (!std::isfinite(miss.squaredNorm())) return;
    const double tolerance = SquaredToleranceOf(pairing);
    const double share = kTolerance / (tolerance + miss.squaredNorm());
    const double weight = robust ? tolerance * share * share : 1;
    const double scale = 1 / point.z();
    const std::array<Vector3d, 3> by_point = {
        camera_.fx * scale * Vector3d(1, 0, -point.x() * scale),
        camera_.fy * scale * Vector3d(0, 1, -point.y() * scale),
        Vector3d(0, 0, -camera_.fx * camera_.baseline * nearness * scale * scale)};
    for (int i = 0; i < (std::isnan(pairing.to.disparity) ? 2 : 3); ++i) {
      const Vector3d turn = point.cross(by_point[i]);
      const Vector3d shift = nearness * by_point[i];
      const double terms[8] = {turn.x(),  turn.y(),  turn.z(), shift.x(),
                               shift.y(), shift.z(), miss[i]};
      for (int j = 0; j < 6; ++j) {
        double* column = &normal(0, j);
#pragma omp simd
        for (int k = 0; k < 8; ++k) column[k] += weight * terms[j] * terms[k];
      }
    }
  }

  // One of Gauss-Newton. Returns by how much it expects to lower the squared misses.
  double Step(Rigid& motion, std::span<const Pairing> pairings, bool robust) const {
    Normal normal = Normal::Zero();
    Vectorized([&] {
      for (const Pairing& pairing : pairings) Add(pairing, motion, robust, normal);
    });
    Matrix6d moments = normal.topRows<6>() + 1e-6 * Matrix6d::Identity();
    Vector6d sums = normal.row(6);
    const Eigen::Matrix3d turned = motion.rotation * start_.rotation.transpose();
    const Vector3d turn = Vector3d(turned(2, 1) - turned(1, 2), turned(0, 2) - turned(2, 0),
                                   turned(1, 0) - turned(0, 1)) /
                          2;
    moments.diagonal().head<3>().array() += turn_price_ * turn_price_;
    sums.head<3>() -= turn_price_ * turn_price_ * turn;

    const Vector6d change = moments.llt().solve(sums);
    if (!change.allFinite()) return 0;
    const Eigen::Matrix3d further =
        Eigen::Quaterniond(2, change[0], change[1], change[2]).normalized().toRotationMatrix();
    motion = {further * motion.rotation, further * motion.translation + change.tail<3>()};
    return change.dot(sums);
  }

  const StereoCamera& camera_;
  const Rigid& start_;
  double turn_price_;
};

}  // namespace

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
  const double tolerance = SquaredToleranceOf(*this);
  return std::isfinite(miss) ? tolerance / (tolerance + miss) : 0;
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
  return Fitter(camera, start, 0).Fit(pairings);
}

Rigid FitOwnMotion(std::span<const Pairing> pairings, const Rigid& still,
                   const StereoCamera& camera) {
  return Fitter(camera, still, kTurnPrice).Fit(pairings);
}

}  // namespace facet
