#include "core/matching/flow/motion_model.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/base/math.h"
#include "core/base/random.h"
#include "core/base/simd.h"
#include "core/fitting/loss.h"
#include "core/fitting/normal_equations.h"
#include "core/fitting/ransac.h"

namespace facet {
namespace {

constexpr int kShiftTrials = 3;
constexpr int kAffineTrials = 6;
constexpr int kRefits = 2;
constexpr float kEnoughSupport = 0.75F;  // The share of the weight that ends the trials.
constexpr float kMaxSlope = 0.8F;
// This many matches get a homography, with several times the trials and refits.
constexpr int kMinMatchesForTilt = 64;
constexpr int kTiltEffort = 3;
// The residual at which a match counts half: in pixels, and as a share of its motion.
constexpr float kInlierScale = 0.8F;
constexpr float kRelativeScale = 0.06F;
// Pull slopes and tilt to zero where the matches leave them open, as along a line.
constexpr float kSlopeDamping = 1;
constexpr float kTiltDamping = 1e4F;

// The affine motion of three matches, or the first one's shift if they fix no likely one.
MotionModel Through(const SparseMatch& a, const SparseMatch& b, const SparseMatch& c) {
  MotionModel model = ShiftOf(a);
  const float area = (b.x - a.x) * (c.y - a.y) - (c.x - a.x) * (b.y - a.y);
  if (area == 0) return model;
  const auto slopes = [&](float to_b, float to_c, std::array<float, 3>& out) {
    out[1] = (to_b * (c.y - a.y) - to_c * (b.y - a.y)) / area;
    out[2] = (to_c * (b.x - a.x) - to_b * (c.x - a.x)) / area;
    return std::max(std::abs(out[1]), std::abs(out[2])) <= kMaxSlope;
  };
  return slopes(b.u - a.u, c.u - a.u, model.u) && slopes(b.v - a.v, c.v - a.v, model.v)
             ? model
             : ShiftOf(a);
}

// Calls add(weight, p, match) for a step of reweighted least squares. With d = (dx, dy) from the
// first match, p is (1, dx, dy).
template <typename Add>
void ForWeighted(const MotionModel& model, std::span<const SparseMatch> matches, Add add) {
  Vectorized([&] {
    const SparseMatch& centre = matches.front();
    for (const SparseMatch& match : matches) {
      const double agreement = Agreement(model, match);
      add(match.weight * agreement * agreement,
          Eigen::Vector3d(1, match.x - centre.x, match.y - centre.y), match);
    }
  });
}

// The unknowns are U, V and the tilt, in u = U.p - (dx + u) tilt.d and v = V.p - (dy + v) tilt.d.
std::optional<Unknowns<8>> SolveTilted(const MotionModel& model,
                                       std::span<const SparseMatch> matches) {
  NormalEquations<8> equations;
  ForWeighted(model, matches,
              [&](double weight, const Eigen::Vector3d& p, const SparseMatch& match) {
                const double x = p[1] + match.u;
                const double y = p[2] + match.v;
                equations.Add(weight, {1, p[1], p[2], 0, 0, 0, -x * p[1], -x * p[2]}, match.u);
                equations.Add(weight, {0, 0, 0, 1, p[1], p[2], -y * p[1], -y * p[2]}, match.v);
              });
  const double total = equations.firmness()[0];
  if (!(total > 0)) return std::nullopt;
  for (const int slope : {1, 2, 4, 5}) equations.Pull(slope, kSlopeDamping * total);
  for (const int tilt : {6, 7}) equations.Pull(tilt, kTiltDamping * total);
  return equations.Solve();
}

// Without a tilt, u and v have the same slopes.
std::optional<Unknowns<8>> SolveAffine(const MotionModel& model,
                                       std::span<const SparseMatch> matches) {
  NormalEquations<3, 2> equations;
  ForWeighted(model, matches,
              [&](double weight, const Eigen::Vector3d& p, const SparseMatch& match) {
                equations.Add(weight, p, match.u, match.v);
              });
  const double total = equations.firmness()[0];
  if (!(total > 0)) return std::nullopt;
  for (const int slope : {1, 2}) equations.Pull(slope, kSlopeDamping * total);
  return (Unknowns<8>() << equations.Solve().reshaped(), 0, 0).finished();
}

struct MotionEstimator {
  // Squaring favours the first matches, which are the nearest.
  const SparseMatch& Draw() {
    const double fraction = RandomFraction(seed, draws++);
    return matches[static_cast<size_t>(fraction * fraction * matches.size())];
  }
  MotionModel Make(int trial) {
    const SparseMatch& a = Draw();
    const SparseMatch& b = Draw();
    return trial < kShiftTrials ? ShiftOf(a) : Through(a, b, Draw());
  }
  float Score(const MotionModel& model) const { return Support(model, matches); }
  bool Refine(MotionModel& model) const {
    const auto solution = tilted ? SolveTilted(model, matches) : SolveAffine(model, matches);
    if (!solution) return false;
    const Eigen::Matrix<float, 8, 1> fit = solution->cast<float>();
    model = {matches[0].x,
             matches[0].y,
             {fit[0], fit[1], fit[2]},
             {fit[3], fit[4], fit[5]},
             {fit[6], fit[7]}};
    return true;
  }

  std::span<const SparseMatch> matches;
  uint64_t seed;
  bool tilted;
  int draws = 0;
};

using Eigen::Vector3d;

// The distance from a still motion at which a match counts half: in pixels, and as a share of it.
constexpr float kStillTolerance = 1;
constexpr float kStillRelativeTolerance = 0.02F;
constexpr float kTiny = 1e-12F;
constexpr int kStillTrials = 24;
constexpr int kStillRefits = 4;

MotionModel Choose(const MotionModel& still, const MotionModel& free,
                   std::span<const SparseMatch> matches) {
  constexpr float kNearlyAsWell = 0.8F;
  return Support(still, matches) >= kNearlyAsWell * Support(free, matches) ? still : free;
}

}  // namespace

float Agreement(const MotionModel& model, const SparseMatch& match) {
  const Motion motion = model.At(match.x, match.y);
  const float du = motion.u - match.u;
  const float dv = motion.v - match.v;
  return RobustLoss<float>::ForMotion(kInlierScale, kRelativeScale,
                                      match.u * match.u + match.v * match.v)
      .Agreement(du * du, dv * dv);
}

float Support(const MotionModel& model, std::span<const SparseMatch> matches) {
  float support = 0;
  for (const SparseMatch& match : matches) support += match.weight * Agreement(model, match);
  return support;
}

MotionModel FitMotionModel(std::span<const SparseMatch> matches, uint64_t seed) {
  const bool tilted = std::ssize(matches) >= kMinMatchesForTilt;
  const int effort = tilted ? kTiltEffort : 1;
  float total = 0;
  for (const SparseMatch& match : matches) total += match.weight;
  const MotionModel start = ShiftOf(matches.front());
  return Ransac<MotionModel>(MotionEstimator{matches, seed, tilted},
                             {start, Support(start, matches)},
                             {.trials = kShiftTrials + effort * kAffineTrials,
                              .refinements = effort * kRefits,
                              .enough = kEnoughSupport * total})
      .model;
}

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
  base_ = ArrayOf(base);
}

float Rigidity::SquaredMiss(const SparseMatch& match) const {
  const auto row = [&](size_t i) { return m_[i] * match.x + m_[i + 1] * match.y + m_[i + 2]; };
  const float a = row(0);
  const float b = row(3);
  const float c = row(6);
  const float x = match.x + match.u;
  const float y = match.y + match.v;
  return has_parallax_ ? Square(a * x + b * y + c) / std::max(a * a + b * b, Square(kTiny))
                       : Square(a / std::max(c, kTiny) - x) + Square(b / std::max(c, kTiny) - y);
}

float Rigidity::Agreement(const SparseMatch& match) const {
  return RobustLoss<float>::ForMotion(kStillTolerance, kStillRelativeTolerance,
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
  MotionModel model = ModelOf(ArrayOf(plane));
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
                                         {.trials = kStillTrials, .refinements = kStillRefits});
  return Choose(still.model, free, matches);
}

}  // namespace facet
