#include "core/scene/stereo/level.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/base/math.h"
#include "core/fitting/loss.h"

namespace facet {
namespace {

// A point's parallax exceeds the ground's by the share that its height has of the camera's. So
// heights here are in camera heights, and need no calibration.
constexpr double kRoughness = 0.03;

// Cosines of angles to the way down: a tilt of 60 degrees and 3 more for the error of a plane, the
// tilts from there to straight down, and a slope of 20 degrees against a known way up.
constexpr double kAnyTilt = 0.45;
constexpr double kLookingDown = 0.85;
constexpr double kSameWay = 0.94;

constexpr size_t kMostCandidates = 8;
constexpr double kLeastSeed = 0.003;  // As a share of the image.
constexpr size_t kStride = 3;         // Every so many samples tell one candidate from another.

double HeightOf(const Sample& sample, const AffineModel& level) {
  return 1 - level.At(sample.x, sample.y) / sample.parallax;
}

bool IsOn(const Sample& sample, const AffineModel& level) {
  return std::abs(sample.parallax - level.At(sample.x, sample.y)) <
         kDisparityNoise + 2 * kRoughness * sample.parallax;
}

// Calls visit(patch, sample, its sure share of the image).
template <typename Visit>
void ForSamples(const Relief& relief, size_t stride, Visit visit) {
  for (const Patch& patch : relief.patches) {
    const size_t count = (patch.samples.size() + stride - 1) / stride;
    const double share = patch.confidence * patch.area / relief.area / static_cast<double>(count);
    for (size_t i = 0; share > 0 && i < patch.samples.size(); i += stride)
      visit(patch, patch.samples[i], share);
  }
}

// Fits the plane again to what lies within `leeway` of it, under the camera and straight ahead.
// Verges and far slopes count for little.
Plane Refit(const Plane& plane, double leeway, size_t stride, const Relief& relief) {
  const LevelAxes axes(Vector3(plane.normal.data()));
  const AffineModel level = relief.ParallaxOf(plane);
  const AffineModel aside =
      relief.RaysAlong(relief.camera.fx * relief.camera.baseline / plane.distance * axes.right);
  PlaneFit fit;
  ForSamples(relief, stride, [&](const Patch& patch, const Sample& s, double share) {
    if (patch.normal.dot(axes.down) < kSameWay) return;
    fit.Add(s, share * RobustLoss<double>{1}.Weight(Square(aside.At(s.x, s.y) / s.parallax)) *
                   RobustLoss<double>{leeway * leeway}.Weight(Square(HeightOf(s, level))));
  });
  return fit.empty() ? plane : relief.PlaneWith(fit.Solve()).value_or(plane);
}

// What lies along the rim of the regions that are on the level.
struct Rim {
  double length = 1;
  double open = 0;     // The level is in front there, as a board or a ledge is.
  double footing = 0;  // Something upright stands on it there.
};

Rim RimOf(const std::vector<double>& share_on, const Vector3& down, const Relief& relief) {
  Rim rim;
  for (auto [a, b, course] : relief.partition.boundaries) {
    if ((share_on[a] > 0.5) == (share_on[b] > 0.5)) continue;
    if (share_on[b] > 0.5) std::swap(a, b);
    const Patch& other = relief.patches[b];
    const double own = course.MeanOf(relief.patches[a].parallax);
    const double lead =
        (own - course.MeanOf(other.parallax)) / (kDisparityNoise + kRoughness * std::abs(own));
    rim.length += course.length;
    rim.open += course.length * other.confidence * Ramp(lead, 1., 2.);
    rim.footing += course.length * other.confidence * Ramp(std::abs(lead), 2., 1.) *
                   Ramp(std::abs(other.normal.dot(down)), 0.4, 0.2);
  }
  return rim;
}

// How much of some part of the image lies on, above and under a level.
struct Shares {
  void Add(double share, double height, bool is_near, bool is_on) {
    all += share;
    if (is_on) on += share;
    if (!is_near) (height > 0 ? above : under) += share;
  }

  double all = 1e-6;
  double on = 0;
  double above = 0;
  double under = 0;
};

// Another level, and how far the nearer of the two is on the way to the farther.
struct OtherLevel {
  void Add(double part, double height) {
    share += part;
    way += part * (height < 0 ? height / (height - 1) : height);
  }

  double share = 0;
  double way = 0;
};

LevelJudge::Cues CuesOf(const Plane& plane, bool known_down, const Relief& relief) {
  const Vector3 down(plane.normal.data());
  const AffineModel level = relief.ParallaxOf(plane);
  const double nearest = level.At(level.dx > 0 ? relief.partition.width() : 0,
                                  level.dy > 0 ? relief.partition.height() : 0);
  Shares whole;
  Shares foot;  // The part of the image that is nearest to where the camera stands.
  Shares head;  // Its top, which things that stand before a wall seldom reach.
  OtherLevel lower;
  OtherLevel upper;
  double upright = 0;
  double oblique = 0;
  double lying = 0;
  double farthest = nearest;
  std::vector<double> share_on(relief.patches.size());
  ForSamples(relief, kStride, [&](const Patch& patch, const Sample& s, double share) {
    const double height = HeightOf(s, level);
    const double facing = std::abs(patch.normal.dot(down));
    const bool near = IsOn(s, level);
    const bool on = near && facing > kSameWay;
    whole.Add(share, height, near, on);
    if (level.At(s.x, s.y) >= 0.8 * nearest) foot.Add(share, height, near, on);
    if (4 * s.y <= static_cast<float>(relief.partition.height())) head.Add(share, height, near, on);
    // The tilt of what is far away is noise.
    const double telling = share * Ramp(s.parallax, 1.F, 5.F);
    upright += telling * Ramp(facing, 0.25, 0.1);
    oblique += telling * Ramp(std::abs(facing - 0.6), 0.35, 0.2);
    if (on) {
      share_on[&patch - relief.patches.data()] +=
          share * relief.area / (patch.confidence * patch.area);
      farthest = std::min(farthest, level.At(s.x, s.y));
    } else if (!near && patch.normal.dot(down) > kSameWay) {
      (height < 0 ? lower : upper).Add(share, height);
    }
    if (!near && height > 0 && relief.partition.rims[&patch - relief.patches.data()] == 0) {
      lying += share * Ramp(height, 0.4, 0.2);
    }
  });
  const Rim rim = RimOf(share_on, down, relief);
  const double baselines = plane.distance / relief.camera.baseline;
  const Vector3 tilt = known_down ? Vector3(0, 1, 0) : down;
  const double looks_down = Ramp(tilt.z(), 0.8, 0.95);
  const auto root = [&](double share) { return std::sqrt(share / whole.all); };
  const std::array<double, 23> cues = {
      root(whole.on), root(whole.under), foot.on / foot.all, foot.above / foot.all,
      foot.under / foot.all, looks_down * std::sqrt(head.above / head.all), root(upright),
      root(oblique), root(lying), root(lower.share), root(upper.share),
      upper.way / (upper.share + 0.01),
      // No rig stands so close over its level, but it may look over a bonnet.
      root(upper.share) * Ramp(baselines * (1 - upper.way / (upper.share + 1e-6)), 5., 1.),
      lower.way / (lower.share + 0.01), rim.open / rim.length, std::sqrt(rim.footing / rim.length),
      std::clamp(farthest / nearest, 0., 1.), tilt.y(), std::abs(tilt.x()), looks_down,
      Saturated(baselines, 8), Ramp(baselines, 4., 1.), whole.all};
  return Narrowed(cues);
}

}  // namespace

bool AreOneLevel(const Plane& one, const Plane& other) {
  constexpr double kNearlyParallel = 0.993;  // 7 degrees.
  return Vector3(one.normal.data()).dot(Vector3(other.normal.data())) > kNearlyParallel &&
         std::abs(one.distance - other.distance) < 4 * kRoughness * other.distance;
}

std::vector<LevelCandidate> LevelCandidates(const Relief& relief,
                                            const std::optional<Vector3>& down, Context& context) {
  std::vector<LevelCandidate> candidates;
  const auto is_known = [&](const Plane& plane) {
    return std::ranges::any_of(
        candidates, [&](const LevelCandidate& other) { return AreOneLevel(plane, other.plane); });
  };
  for (const Patch& seed : relief.patches) {
    if (candidates.size() == kMostCandidates || seed.area < kLeastSeed * relief.area) break;
    const bool level = down ? seed.normal.dot(*down) >= kSameWay
                            : seed.normal.y() >= kAnyTilt || seed.normal.z() >= kLookingDown;
    const std::optional<Plane> own = relief.PlaneWith(seed.parallax);
    if (!level || !own || seed.confidence * seed.area < kLeastSeed / 2 * relief.area ||
        is_known(*own))
      continue;
    context.Poll();
    const Plane plane = Refit(*own, kRoughness, kStride, relief);
    if (!is_known(plane)) candidates.push_back({plane, CuesOf(plane, down.has_value(), relief)});
  }
  return candidates;
}

std::optional<Level> FindLevel(const Relief& relief, const std::optional<Vector3>& down,
                               const std::optional<Level>& expected, const LevelJudge& judge,
                               Context& context) {
  constexpr float kMostLoss = kMostLevelOdds / 60;  // In one frame.
  Level agreeing = {.odds = -std::numeric_limits<float>::infinity()};
  Level other = agreeing;
  float runner_up = 0;  // To have no level is a rival too.
  for (const auto& [plane, cues] : LevelCandidates(relief, down, context)) {
    Level& best = expected && AreOneLevel(plane, expected->plane) ? agreeing : other;
    const float odds = judge(cues);
    runner_up = std::max(runner_up, std::min(odds, std::max(agreeing.odds, other.odds)));
    if (odds > best.odds) best = {plane, odds};
  }
  Level level = {other.plane, other.odds - std::max(runner_up, agreeing.odds)};
  if (expected) {
    const float odds =
        expected->odds + std::max(agreeing.odds - std::max(other.odds, 0.F), -kMostLoss);
    if (odds > 0) level = {std::isfinite(agreeing.odds) ? agreeing.plane : expected->plane, odds};
    if (odds > 0 && !std::isfinite(agreeing.odds)) return level;
  }
  if (level.odds < 0) return std::nullopt;
  // An expected level with little on it would be drawn to a larger one, and end between the two.
  const Plane refitted = Refit(Refit(level.plane, kRoughness, 1, relief), kRoughness, 1, relief);
  if (!expected || AreOneLevel(refitted, level.plane)) level.plane = refitted;
  return Level{level.plane, std::min(level.odds, kMostLevelOdds)};
}

}  // namespace facet
