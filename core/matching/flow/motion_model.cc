#include "core/matching/flow/motion_model.h"

#include <cmath>
#include <optional>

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

}  // namespace facet
