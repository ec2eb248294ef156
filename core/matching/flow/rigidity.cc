#include "core/matching/flow/rigidity.h"

#include <algorithm>

#include "core/base/random.h"
#include "core/fitting/loss.h"
#include "core/fitting/normal_equations.h"
#include "core/fitting/ransac.h"

namespace facet {
namespace {

using Eigen::Vector3d;

// The distance from a still motion at which a match counts half: in pixels, and as a share of it.
constexpr float kTolerance = 1;
constexpr float kRelativeTolerance = 0.02F;
constexpr double kSlopeDamping = 1;  // For matches that leave a slope open, as along a line.
constexpr float kTiny = 1e-12F;
constexpr int kTrials = 24;
constexpr int kRefits = 4;

MotionModel Choose(const MotionModel& still, const MotionModel& free,
                   std::span<const SparseMatch> matches) {
  constexpr float kNearlyAsWell = 0.8F;
  return Support(still, matches) >= kNearlyAsWell * Support(free, matches) ? still : free;
}

}  // namespace

Rigidity::Rigidity(const BackgroundMotion& camera)
    : has_parallax_(camera.fundamental.has_value()), base_(camera.homography) {
  const BackgroundMotion::Matrix matrix = camera.fundamental.value_or(camera.homography);
  std::ranges::copy(matrix, m_.begin());
  if (!has_parallax_) return;
  // Any two epipolar lines meet in the epipole. Two of these three may coincide.
  const Matrix3 lines = Matrix3::Map(matrix.data());
  Vector3d epipole = Vector3d::Zero();
  for (int i = 0; i < 3; ++i) {
    const Vector3d meeting = lines.col(i).cross(lines.col((i + 1) % 3));
    if (meeting.squaredNorm() > epipole.squaredNorm()) epipole = meeting;
  }
  epipole.normalize();
  Vector3d::Map(epipole_.data()) = epipole;
  Matrix3 base;
  for (int i = 0; i < 3; ++i) base.col(i) = epipole.cross(lines.col(i));
  Matrix3::Map(base_.data()) = base;
}

float Rigidity::SquaredMiss(const SparseMatch& match) const {
  const auto row = [&](size_t i) { return m_[i] * match.x + m_[i + 1] * match.y + m_[i + 2]; };
  const float a = row(0);
  const float b = row(3);
  const float c = row(6);
  const float x = match.x + match.u;
  const float y = match.y + match.v;
  const auto square = [](float value) { return value * value; };
  return has_parallax_ ? square(a * x + b * y + c) / std::max(a * a + b * b, square(kTiny))
                       : square(a / std::max(c, kTiny) - x) + square(b / std::max(c, kTiny) - y);
}

float Rigidity::Agreement(const SparseMatch& match) const {
  return RobustLoss<float>::ForMotion(kTolerance, kRelativeTolerance,
                                      match.u * match.u + match.v * match.v)
      .Agreement(SquaredMiss(match));
}

template <typename Weight>
MotionModel Rigidity::Solve(const MotionModel& fallback, std::span<const SparseMatch> matches,
                            Weight weight_of) const {
  const SparseMatch& centre = matches.front();
  const Matrix3 shift{{1, 0, centre.x}, {0, 1, centre.y}, {0, 0, 1}};
  const Matrix3 back{{1, 0, -centre.x}, {0, 1, -centre.y}, {0, 0, 1}};
  Matrix3 plane = back * Matrix3::Map(base_.data()) * shift;
  if (has_parallax_) {
    const Vector3d epipole = back * Vector3d::Map(epipole_.data());
    NormalEquations<3> equations;
    for (const SparseMatch& match : matches) {
      const Vector3d p(1.0 * match.x - centre.x, 1.0 * match.y - centre.y, 1);
      const Eigen::Vector2d target(p.x() + match.u, p.y() + match.v);
      const Vector3d image = plane * p;
      const Eigen::Vector2d along = epipole.head<2>() - epipole.z() * target;
      const double square = along.squaredNorm();
      if (square == 0) continue;
      equations.Add(weight_of(match) * square, p,
                    along.dot(image.z() * target - image.head<2>()) / square);
    }
    const double total = equations.firmness().z();
    if (!(total > 0)) return fallback;
    // The slopes are drawn to those of a plane that faces the camera, and so only changes size.
    const double norm = std::max<double>(epipole.head<2>().squaredNorm(), kTiny);
    const double scale = plane(2, 2) + epipole.z() * equations.pulls().z() / total;
    for (const int c : {0, 1}) {
      const Vector3d rest = scale * Vector3d::Unit(c) - plane.col(c);
      const double facing = rest.head<2>().dot(epipole.head<2>()) / norm;
      equations.Pull(c, kSlopeDamping * total, facing);
    }
    plane += epipole * equations.Solve().transpose();
  }
  if (!(plane / plane(2, 2)).cast<float>().allFinite()) return fallback;
  BackgroundMotion::Matrix homography;
  Matrix3::Map(homography.data()) = plane;
  MotionModel model = ModelOf(homography);
  model.x = centre.x;
  model.y = centre.y;
  return model;
}

MotionModel Rigidity::Refit(const MotionModel& start, std::span<const SparseMatch> matches) const {
  return Solve(start, matches, [&](const SparseMatch& match) {
    const float agreement = facet::Agreement(start, match);
    return match.weight * agreement * agreement * Agreement(match);
  });
}

MotionModel Rigidity::Prefer(const MotionModel& free, std::span<const SparseMatch> matches) const {
  return Choose(Refit(Refit(free, matches), matches), free, matches);
}

struct Rigidity::Estimator {
  MotionModel Make(int trial) const {
    std::array<SparseMatch, 3> sample;
    for (int i = 0; i < 3; ++i)
      sample[i] = matches[RandomBits(seed, 3 * trial + i) % matches.size()];
    return rigidity.Solve({}, sample, [](const SparseMatch&) { return 1; });
  }
  float Score(const MotionModel& model) const { return Support(model, matches); }
  bool Refine(MotionModel& model) const {
    model = rigidity.Refit(model, matches);
    return true;
  }

  const Rigidity& rigidity;
  std::span<const SparseMatch> matches;
  uint64_t seed;
};

MotionModel Rigidity::Fit(std::span<const SparseMatch> matches, uint64_t seed) const {
  const MotionModel free = FitMotionModel(matches, seed);
  if (!has_parallax_) return Prefer(free, matches);
  const auto still = Ransac<MotionModel>(Estimator{*this, matches, seed}, {free, 0},
                                         {.trials = kTrials, .refinements = kRefits});
  return Choose(still.model, free, matches);
}

}  // namespace facet
