#include "core/scene/flow/own_motion.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "core/base/math.h"
#include "core/matching/flow/fit_camera.h"
#include "core/matching/flow/motion_model.h"
#include "core/scene/found_scene.h"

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

// Means over a region's samples, in pixels.
struct Misses {
  int samples = 0;
  double speed = 0;
  double plane_speed = 0;  // What the homography has there.
  double off_plane = 0;
  double off_line = 0;  // From the epipolar line, if there is one.
};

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
    const auto quartile = misses.begin() + std::ssize(misses) * 3 / 4;
    std::ranges::nth_element(misses, quartile);
    noise = std::sqrt(*quartile);
    flatness = on_plane / on_line;
  }

  Rigidity plane;
  Rigidity lines;
  double noise;     // In pixels.
  double flatness;  // The share of the background that the homography explains.
};

SparseMatch MatchAt(const GridSample& sample, const RatedPartition& partition) {
  const Point motion = MotionAt(partition.regions[sample.region], {sample.x, sample.y});
  return {sample.x, sample.y, static_cast<float>(motion.x), static_cast<float>(motion.y),
          sample.confidence};
}

std::vector<Misses> MissesOf(const RatedPartition& partition, const SampleGrid& grid,
                             const BackgroundMotion& motion, const Background& background) {
  const MotionModel plane = ModelOf(motion.homography);
  std::vector<Misses> regions(partition.regions.size());
  for (const GridSample& sample : grid.values()) {
    if (sample.region == kMaskedLabel) continue;
    const SparseMatch match = MatchAt(sample, partition);
    const Motion still = plane.At(sample.x, sample.y);
    Misses& sums = regions[sample.region];
    ++sums.samples;
    sums.speed += std::sqrt(match.u * match.u + match.v * match.v);
    sums.plane_speed += std::sqrt(still.u * still.u + still.v * still.v);
    sums.off_plane += std::sqrt(background.plane.SquaredMiss(match));
    sums.off_line += std::sqrt(background.lines.SquaredMiss(match));
  }
  for (Misses& sums : regions) {
    for (double* sum : {&sums.speed, &sums.plane_speed, &sums.off_plane, &sums.off_line})
      *sum /= std::max(sums.samples, 1);
  }
  return regions;
}

// Before a far backdrop most of the frame may stand still although the camera drives. But then the
// ground moves, and unlike a mover it is joined to the rest.
bool GroundMoves(const RatedPartition& partition, const std::vector<float>& detached) {
  constexpr float kAttached = 0.15F;
  constexpr double kLeastShare = 0.1;  // Of the frame.
  double area = 0;
  for (const Region& region : partition.regions) {
    const auto [u, v] = MotionAt(region, region.centroid);
    if (detached[region.id] < kAttached && u * u + v * v > 1)
      area += region.confidence * region.area;
  }
  return area > kLeastShare * partition.labels.size();
}

double EvidenceOf(const Misses& misses, double detached, const Background& background) {
  const double tolerance = kTolerance + kRelativeTolerance * misses.speed + background.noise;
  const auto excess = [&](double miss) {
    return miss * miss / (miss * miss + tolerance * tolerance);
  };
  const double off_line = excess(misses.off_line * (1 + detached * detached));
  const double off_plane = std::max(off_line, excess(misses.off_plane));
  // Along its epipolar line a region may be moving, or just near. It moves if it hangs loose before
  // a flat background. That is likelier if it is the slower: near things are faster than far ones,
  // and a camera follows what moves.
  const double flat = misses.speed < misses.plane_speed ? Ramp(background.flatness, 0.3, 1)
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

OwnMotion MeasureOwnMotion(const RatedPartition& partition, const SampleGrid& grid,
                           const Seams& seams, double scale, Context& context) {
  const std::vector<float> detached = Detachment(seams, context);
  std::vector<SparseMatch> votes;
  for (const GridSample& sample : grid.values()) {
    if (sample.confidence > kLeastConfidence && detached[sample.region] < kMostDetached)
      votes.push_back(MatchAt(sample, partition));
  }
  // Unless the camera rests, even a little parallax must not pass for motion.
  OwnMotion own = {FitCamera(votes, partition.labels.width(), partition.labels.height(),
                             {.flat_share = 2, .may_rest = !GroundMoves(partition, detached)},
                             context)};
  const Background background(votes, own.background);
  const std::vector<Misses> misses = MissesOf(partition, grid, own.background, background);
  for (const Region& region : partition.regions) {
    const double sure = ConfidenceAtScale(region.confidence, scale);
    const double weight = (own.background.fundamental ? 1 : kAtRest) * (0.1 + 0.9 * sure * sure);
    own.evidence.push_back(weight * EvidenceOf(misses[region.id], detached[region.id], background));
  }
  return own;
}

}  // namespace facet
