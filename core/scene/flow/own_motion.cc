#include "core/scene/flow/own_motion.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "core/base/math.h"
#include "core/matching/flow/fit_camera.h"
#include "core/matching/flow/motion_model.h"

namespace facet {
namespace {

// Regions that are more detached or samples that are less sure have no say in the camera's motion.
constexpr float kMostDetached = 0.7F;
constexpr float kLeastConfidence = 0.5F;
// The miss that counts half: in pixels and as a share of the motion, on top of the scene's noise.
constexpr double kTolerance = 0.6;
constexpr double kRelativeTolerance = 0.04;
// Before a camera at rest nothing else explains a motion, so it counts this many times.
constexpr double kAtRest = 2;
constexpr double kDriftMemory = 0.85;  // The share of a drift that the next step keeps.
// What is fixed to the camera is no faster than this, and lies this far out from the frame's
// middle. That tells it from a subject that the camera follows.
constexpr double kStill = 0.3;
constexpr double kOutskirts = 0.6;

struct Background {
  Background(std::span<const SparseMatch> votes, const BackgroundMotion& motion)
      : plane({motion.homography}), lines(motion) {
    constexpr size_t kEnoughVotes = 2000;
    std::vector<float> misses = {0};
    double on_plane = 1;
    double on_line = 1;
    for (size_t i = 0; i < votes.size(); i += 1 + votes.size() / kEnoughVotes) {
      const SparseMatch& vote = votes[i];
      misses.push_back(lines.SquaredMiss(vote));
      on_plane += plane.Agreement(vote);
      on_line += lines.Agreement(vote);
    }
    const auto quantile = [&](double share) {
      return std::sqrt(Ranked(misses, static_cast<size_t>(share * misses.size())));
    };
    // A large mover fills the upper quartile, but leaves the misses below the median small.
    noise = std::min(quantile(0.75), 0.5F + 10 * quantile(0.4));
    flatness = on_plane / on_line;
  }

  Rigidity plane;
  Rigidity lines;
  double noise;     // In pixels.
  double flatness;  // The share of the background that the homography explains.
};

// The grey at the end of a motion, and how it differs from those around it. A lamp's flicker or a
// blank road has no such detail.
struct Look {
  Look(const Image& image, const WorkingGrid& grid, const GridSample& from, Point motion = {}) {
    const Raster<float>& greys = image.channels[image.channels.size() / 2];
    const Point start = grid.MiddleOf(static_cast<int>(from.x), static_cast<int>(from.y));
    const Point way = grid.LeaveMotion(motion);
    const double reach = grid.LeaveLength(2);
    const auto at = [&](double dx, double dy) {
      return greys(static_cast<int>(Clamp(start.x + way.x + dx + 0.5, 0.0, greys.width() - 1.0)),
                   static_cast<int>(Clamp(start.y + way.y + dy + 0.5, 0.0, greys.height() - 1.0)));
    };
    grey = at(0, 0);
    detail = grey - (at(-reach, 0) + at(reach, 0) + at(0, -reach) + at(0, reach)) / 4;
  }

  // 1 for the same detail, -1 for the opposite one, and 0 if either has none.
  double Likeness(const Look& other) const {
    constexpr float kFaintest = 0.008F;
    if (std::min(std::abs(detail), std::abs(other.detail)) < kFaintest) return 0;
    return detail * other.detail > 0 ? 1 : -1;
  }
  // From 1 if it is `a` that has this grey, to -1 if it is `b`.
  double Prefers(const Look& a, const Look& b) const {
    const float off_a = std::abs(grey - a.grey);
    const float off_b = std::abs(grey - b.grey);
    return (off_b - off_a) / (off_a + off_b + 0.03F);
  }

  float grey;
  float detail;
};

// Means over a region's samples. Lengths are in pixels.
struct Means {
  double speed = 0;
  double outward = 0;      // From 0 in the frame's middle to 1 at its rim.
  double detail = 0;       // That goes along with the flow.
  double fits = 0;         // Whether the greys prefer the flow to the homography.
  double plane_speed = 0;  // What the homography has there.
  double off_plane = 0;
  double off_line = 0;  // From the epipolar line, if there is one.
  Point own;            // The flow less the homography's.
  Point drift;          // The same, added up over the steps before.

  bool IsFixed(double within = kStill) const { return speed < within && outward > kOutskirts; }
};

// Calls visit(sample, match) for each sample that is not masked.
void ForMatches(const RatedPartition& partition, const SampleGrid& grid, const auto& visit) {
  for (const GridSample& sample : grid.values()) {
    if (sample.region == kMaskedLabel) continue;
    const auto [u, v] = MotionAt(partition.regions[sample.region], {sample.x, sample.y});
    visit(sample, SparseMatch{sample.x, sample.y, static_cast<float>(u), static_cast<float>(v),
                              sample.confidence});
  }
}

// Whether the still outer parts are fixed to the camera, and not the background: what
// moves has more detail than they have, and passes behind them.
bool IsFramed(const RatedPartition& partition, const FlowFrames& frames, const SampleGrid& grid,
              const std::vector<Means>& means) {
  double detail = 0;
  double behind = 0;
  ForMatches(partition, grid, [&](const GridSample& sample, const SparseMatch& match) {
    const Means& own = means[sample.region];
    detail += own.speed < kStill ? -own.detail : own.detail;
    const GridSample end = {std::round(match.x + match.u), std::round(match.y + match.v)};
    if (own.speed < kStill || !(end.x >= 0 && end.x < partition.width()) ||
        !(end.y >= 0 && end.y < partition.height()))
      return;
    const int32_t met = partition.labels(static_cast<int>(end.x), static_cast<int>(end.y));
    if (met == kMaskedLabel || !means[met].IsFixed()) return;
    behind += Look(frames.second, frames.grid, end)
                  .Prefers({frames.first, frames.grid, end}, {frames.first, frames.grid, sample});
  });
  return detail > 0 && behind > 0;
}

// Before a far backdrop most of the frame may stand still although the camera drives. But then the
// ground moves, and unlike a mover it is joined to the rim and to what stands still.
bool GroundMoves(const RatedPartition& partition, const std::vector<Means>& means,
                 const Seams& seams, const std::vector<float>& detached) {
  constexpr float kAttached = 0.15F;
  constexpr double kLeastShare = 0.1;  // Of the frame.
  constexpr double kLeastJoined = 0.2;
  const auto moves = [&](int32_t id) { return means[id].speed > 1; };
  double area = 0;
  for (const Region& region : partition.regions) {
    if (detached[region.id] < kAttached && moves(region.id))
      area += region.confidence * region.area;
  }
  SeamLengths edge;
  for (const Seam& seam : seams.between) {
    if (moves(seam.a) != moves(seam.b)) edge += seam.sums;
  }
  return area > kLeastShare * partition.labels.size() && edge.joined >= kLeastJoined * edge.length;
}

// Noise does not add up over the steps, but a creeping thing's way does. It counts while it goes
// on, and where there is detail to be so exact by.
double CreepOf(const Means& means) {
  constexpr double kMostSteps = 4;
  const double drift = Length(means.drift);
  const double onward = Dot(means.own, means.drift) / (drift + 1e-6);
  return 0.9 * std::min(drift, kMostSteps * onward) * Ramp(means.detail, 0.3, 0.6);
}

double EvidenceOf(const Means& means, double detached, const Background& background) {
  const double tolerance = kTolerance + kRelativeTolerance * means.speed + background.noise;
  const auto excess = [&](double miss) {
    return miss * miss / (miss * miss + tolerance * tolerance);
  };
  const double off_line = excess(means.off_line * (1 + detached * detached));
  const double off_plane = std::max(off_line, excess(means.off_plane));
  // Along its epipolar line a region may be moving, or just near. It moves if it hangs loose before
  // a flat background. That is likelier if it is the slower: near things are faster than far ones,
  // and a camera follows what moves.
  const double flat = means.speed < means.plane_speed ? Ramp(background.flatness, 0.3, 1)
                                                      : Ramp(background.flatness, 0.9, 1);
  const double parallax = (off_plane - off_line) * (1 - detached * detached * flat);
  // A moving camera's model errs here and there, but makes no jumps.
  const double if_attached = background.lines.has_parallax() ? 0.2 : 0.8;
  return (off_plane - parallax) * (if_attached + (1 - if_attached) * detached) -
         (1 - off_plane + 0.6 * parallax) * (1 - 0.25 * detached);
}

// A confidence is the chance of being right to a pixel, but a solve at a smaller scale can know a
// limb's motion well and still miss that. To one of its own pixels, the odds grow by 1 / scale.
double ConfidenceAtScale(double confidence, double scale) {
  return confidence / (1 - (1 - confidence) * (1 - scale));
}

}  // namespace

OwnMotion MeasureOwnMotion(const RatedPartition& partition, const FlowFrames& frames,
                           const SampleGrid& grid, const Seams& seams, Raster<Point>& drifts,
                           Context& context) {
  std::vector<int> samples(partition.regions.size());
  for (const GridSample& sample : grid.values()) {
    if (sample.region != kMaskedLabel) ++samples[sample.region];
  }
  std::vector<Means> means(samples.size());
  ForMatches(partition, grid, [&](const GridSample& sample, const SparseMatch& match) {
    const double share = 1.0 / samples[sample.region];
    Means& mean = means[sample.region];
    mean.detail += share * Look(frames.first, frames.grid, sample)
                               .Likeness({frames.second, frames.grid, sample, {match.u, match.v}});
    mean.speed += share * Length({match.u, match.v});
    mean.outward += share * std::max(std::abs(2 * sample.x / partition.width() - 1),
                                     std::abs(2 * sample.y / partition.height() - 1));
  });

  const std::vector<float> detached = Detachment(seams, context);
  const bool framed = IsFramed(partition, frames, grid, means);
  std::vector<SparseMatch> votes;
  ForMatches(partition, grid, [&](const GridSample& sample, const SparseMatch& match) {
    // Within a frame, the whole scene is detached from the rim.
    if (sample.confidence > kLeastConfidence &&
        (framed ? !means[sample.region].IsFixed() : detached[sample.region] < kMostDetached))
      votes.push_back(match);
  });
  // Unless the camera rests, even a little parallax must not pass for motion.
  OwnMotion own = {FitCamera(
      votes, partition.width(), partition.height(),
      {.flat_share = 2, .may_rest = !GroundMoves(partition, means, seams, detached)}, context)};
  const Background background(votes, own.background);

  const MotionModel plane = ModelOf(own.background.homography);
  ForMatches(partition, grid, [&](const GridSample& sample, const SparseMatch& match) {
    const double share = 1.0 / samples[sample.region];
    const Motion still = plane.At(sample.x, sample.y);
    Means& mean = means[sample.region];
    mean.plane_speed += share * Length({still.u, still.v});
    mean.off_plane += share * std::sqrt(background.plane.SquaredMiss(match));
    mean.off_line += share * std::sqrt(background.lines.SquaredMiss(match));
    mean.fits += share * Look(frames.first, frames.grid, sample)
                             .Prefers({frames.second, frames.grid, sample, {match.u, match.v}},
                                      {frames.second, frames.grid, sample, {still.u, still.v}});
    mean.own = mean.own + share * Point{match.u - still.u, match.v - still.v};
    if (!drifts.empty()) mean.drift = mean.drift + share * drifts[&sample - grid.data()];
  });
  drifts = {grid.width(), grid.height(), {}};
  ForMatches(partition, grid, [&](const GridSample& sample, const SparseMatch& match) {
    const float x = (match.x + match.u) / grid.spacing();
    const float y = (match.y + match.v) / grid.spacing();
    const Means& mean = means[sample.region];
    if (x >= 0 && y >= 0 && x < grid.width() && y < grid.height())
      drifts(static_cast<int>(x), static_cast<int>(y)) = mean.own + kDriftMemory * mean.drift;
  });

  for (const Region& region : partition.regions) {
    Means& mean = means[region.id];
    if (!own.background.fundamental) mean.off_line = std::max(mean.off_line, CreepOf(mean));
    const double sure = ConfidenceAtScale(region.confidence, frames.scale);
    const double weight = (own.background.fundamental ? 1 : kAtRest) * (0.1 + 0.9 * sure * sure);
    // A blank road takes on the flow of its cars, although neither its detail nor its greys show
    // any.
    const double most = std::lerp(-0.6, 1.0, Ramp(mean.detail + mean.fits, 0.04, 0.35));
    const bool fixed = mean.IsFixed(std::min(2 * kStill, mean.plane_speed / 4));
    const double evidence = std::min(most, EvidenceOf(mean, detached[region.id], background));
    own.evidence.push_back(fixed ? -1 : weight * evidence);
    own.detail.push_back(mean.detail);
    own.on_plane.push_back(!fixed && mean.off_plane < 1);
  }
  return own;
}

}  // namespace facet
