#include "core/scene/motion/own_way.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/base/math.h"
#include "core/fitting/loss.h"
#include "core/image/sampling.h"

namespace facet {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

constexpr int kProbes = 128;
constexpr int kRounds = 4;
constexpr double kClearlyBetter = 0.04;
// Deviations: of a grey value, and in pixels of a probe's place, of a whole thing's disparity, and
// of the camera's turn.
constexpr double kGreyNoise = 0.012;
constexpr double kPlaceNoise = 0.25;
constexpr double kPlaneNoise = 0.2;
constexpr double kTurnNoise = 0.04;
constexpr double kOdometryError = 0.015;  // A share of the camera's way.
// Probes share their errors, so all together count for no more than so many.
constexpr double kIndependentProbes = 32;
constexpr RobustLoss<double> kLoss = {4};  // In variances.

struct Probe {
  Sight sight;
  double grey;
  Eigen::Vector2d slope;
  double weight;
};

int CellOf(const Object& object) {
  return 2 + static_cast<int>(std::sqrt(static_cast<double>(object.area) / kProbes));
}

// The steepest sure pixel among a few in each part of the thing.
std::vector<Probe> ProbesOf(const Object& object, const FramePair& frames) {
  const Raster<float>& grey = frames.later_grey;
  const Box& box = object.box;
  const int cell = CellOf(object);
  const int stride = 1 + cell / 4;
  const int right = std::min(box.x + box.width, grey.width() - 1);
  const int bottom = std::min(box.y + box.height, grey.height() - 1);
  std::vector<Probe> probes;
  for (int top = std::max(box.y, 1); top < bottom; top += cell) {
    for (int left = std::max(box.x, 1); left < right; left += cell) {
      Probe best = {.slope = {0, 0}, .weight = 0};
      for (int y = top; y < std::min(top + cell, bottom); y += stride) {
        for (int x = left; x < std::min(left + cell, right); x += stride) {
          const int32_t label = frames.later.labels(x, y);
          const Eigen::Vector2d slope((grey(x + 1, y) - grey(x - 1, y)) / 2,
                                      (grey(x, y + 1) - grey(x, y - 1)) / 2);
          // On an outline, half of the slope belongs to what is behind.
          if (slope.squaredNorm() < best.slope.squaredNorm() ||
              frames.later.confidence(x, y) < 128 ||
              frames.later.labels(x - 1, y) != frames.later.labels(x + 1, y) ||
              !std::ranges::binary_search(object.regions, label))
            continue;
          best = {{1. * x, 1. * y, frames.later.models[label][0].At(x, y)},
                  grey(x, y),
                  slope,
                  1 / (Square(kGreyNoise) + Square(kPlaceNoise) * slope.squaredNorm())};
        }
      }
      if (best.weight > 0) probes.push_back(best);
    }
  }
  return probes;
}

// A way, and how well the frames bear it out.
struct Trial {
  Vector3d way;
  double misfit = 0;
  double unseen = 0;
  Matrix3d firmness = Matrix3d::Zero();
  Vector3d pull = Vector3d::Zero();
};

Trial Try(const Vector3d& way, const Rigid& still, const Object& object,
          std::span<const Probe> probes, const FramePair& frames) {
  const Rigid motion = {still.rotation, still.translation - still.rotation * way};
  const double share = 1 / (static_cast<double>(probes.size()) + 1e-9);
  struct Landing {
    const Probe* probe;
    Sight sight;
    double change;
  };
  std::vector<Landing> landings;
  std::vector<double> changes = {0};
  for (const Probe& probe : probes) {
    Sight to = motion.Carry(probe.sight, frames.camera);
    if (!(to.x >= 0 && to.y >= 0 && to.x <= frames.earlier.width() - 1 &&
          to.y <= frames.earlier.height() - 1))
      continue;
    const auto x = static_cast<float>(to.x);
    const auto y = static_cast<float>(to.y);
    const int32_t label = frames.earlier.labels(Round(x), Round(y));
    if (label == kMaskedLabel) continue;
    const double disparity = frames.earlier.models[label][0].At(x, y);
    // What comes out from behind another thing has not gone with it.
    const int64_t track = frames.earlier_tracks[label];
    if (object.track_id && track != 0 && track != object.track_id &&
        disparity > 1.1 * to.disparity + 1)
      continue;
    if (frames.earlier.confidence(Round(x), Round(y)) >= 128) to.disparity = disparity;
    changes.push_back(probe.grey - Bilinear(frames.earlier_grey, x, y));
    landings.push_back({&probe, to, changes.back()});
  }
  // The exposure may have changed a little.
  const double exposure =
      std::clamp(Ranked(changes, changes.size() / 2), -4 * kGreyNoise, 4 * kGreyNoise);

  Trial trial = {.way = way, .unseen = 1 - share * static_cast<double>(landings.size())};
  trial.misfit = trial.unseen / 2;
  const auto add = [&](double weight, const Vector3d& slopes, double miss) {
    const Vector3d by_way = -still.rotation.transpose() * slopes;
    trial.firmness += weight * by_way * by_way.transpose();
    trial.pull += weight * miss * by_way;
  };
  for (const auto& [probe, sight, change] : landings) {
    const auto [x, y, disparity] = Pairing{probe->sight, sight}.Misses(motion, frames.camera);
    const double unlike = probe->weight * Square(change - exposure);
    const double apart =
        Square(disparity.miss / (2 * kPlaneNoise + 0.02 * std::abs(sight.disparity)));
    const double trust = kLoss.Weight(unlike, apart);
    trial.misfit += share * (1 - kLoss.Agreement(unlike, apart));
    add(std::min(1., share * kIndependentProbes) * trust * probe->weight,
        (probe->slope.x() * x.slopes + probe->slope.y() * y.slopes).tail<3>(), change - exposure);
    add(share * trust / Square(kPlaneNoise), disparity.slopes.tail<3>(), disparity.miss);
  }
  return trial;
}

}  // namespace

OwnWay MeasureOwnWay(const Object& object, const FramePair& frames, const Vector3d& expected,
                     std::span<const Vector3d> others) {
  const std::vector<Probe> probes = ProbesOf(object, frames);
  const auto attempt = [&](const Vector3d& way) {
    return Try(way, frames.still, object, probes, frames);
  };
  const Trial standing = attempt(Vector3d::Zero());
  Trial best = expected.isZero() ? standing : attempt(expected);
  if (standing.misfit < best.misfit - kClearlyBetter) best = standing;
  // Few probes fit somewhere by chance.
  double bar = best.misfit - best.unseen / 4 - kClearlyBetter -
               0.6 / std::sqrt(1. + static_cast<double>(probes.size()));
  for (const Vector3d& way : others) {
    const Trial trial = attempt(way);
    if (trial.misfit + trial.unseen / 2 >= bar) continue;
    best = trial;
    bar = trial.misfit + trial.unseen / 2;
  }

  // What the images leave open, such as the way along a rail, stays where it started.
  const double depth = std::max(object.center.value()[2], 1e-3);
  const Matrix3d least = Matrix3d::Identity() / Square(depth);
  for (int round = 0; round < kRounds; ++round) {
    const Matrix3d damped = best.firmness + Square(frames.camera.fx / 30) * least;
    const Vector3d step = damped.inverse() * best.pull;
    best = attempt(best.way + step);
    if (step.dot(damped * step) < 0.05) break;
  }

  // A thing at a wrong depth seems to go a share of the camera's way.
  const Vector3d carried = frames.still.rotation.transpose() * frames.still.translation - best.way;
  const double wrong_depth = kPlaneNoise * depth / (frames.camera.fx * frames.camera.baseline);
  return {
      .way = best.way,
      .noise = (best.firmness + least).inverse(),
      .bias = Square(wrong_depth) * carried * carried.transpose() +
              (Square(kTurnNoise * depth / frames.camera.fx) +
               Square(kOdometryError) * frames.still.translation.squaredNorm()) *
                  Matrix3d::Identity(),
      .misfit = best.misfit,
      .misfit_standing = standing.misfit,
      .unseen = std::max(best.unseen, standing.unseen),
      .detail = static_cast<double>(std::ranges::count_if(
                    probes, [](const Probe& probe) { return probe.slope.norm() > kGreyNoise; })) *
                Square(CellOf(object)) /
                (static_cast<double>(object.area) +
                 2 * CellOf(object) * (object.box.width + object.box.height))};
}

bool Rides(const Object& object, const FramePair& frames) {
  const std::vector<Probe> probes = ProbesOf(object, frames);
  const double riding = Try(Vector3d::Zero(), Rigid(), object, probes, frames).misfit;
  return riding < 0.3 &&
         riding <
             Try(Vector3d::Zero(), frames.still, object, probes, frames).misfit - kClearlyBetter;
}

}  // namespace facet
