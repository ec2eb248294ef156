#include "core/scene/motion/scene_motion.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>
#include <map>
#include <optional>
#include <utility>

#include "core/base/math.h"
#include "core/image/displacement.h"
#include "core/regions/partition.h"
#include "core/scene/found_scene.h"

namespace facet {
namespace {

constexpr uint8_t kSure = 150;
constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();
constexpr int kCells =
    16;  // Along each side of the frame. Each has one vote for the camera's motion.
constexpr int kVotesInCell = 6;
// A motion of its own needs this much support, this share of its group's pairings, and this many
// times the support that the same pairings give to the motions that are there already.
constexpr double kLeastSupport = 6;
constexpr double kLeastShare = 0.07;
constexpr double kLeastLead = 3;
constexpr double kExplained = 0.3;  // The agreement of a pairing that needs no further motion.
constexpr int kMostMotionsInGroup = 2;

// The region of a sure pixel.
const Region* SureRegionAt(double x, double y, const RatedPartition& partition) {
  const int column = static_cast<int>(std::floor(x + 0.5));
  const int row = static_cast<int>(std::floor(y + 0.5));
  if (!partition.labels.contains(column, row) || partition.confidence(column, row) < kSure)
    return nullptr;
  const int32_t label = partition.labels(column, row);
  return label == kMaskedLabel ? nullptr : &partition.regions[label];
}

std::vector<bool> GroundFlags(const RatedPartition& partition, const FoundScene& found) {
  std::vector<bool> ground(partition.regions.size());
  if (!found.ground) return ground;
  for (const int id : found.ground->regions) ground[id] = true;
  return ground;
}

// A few from each cell, so that a detailed thing does not outvote a bare road.
std::vector<Pairing> VotesOf(std::span<const Pairing> pairings, const RatedPartition& from,
                             const std::vector<bool>& suspects) {
  std::vector<std::vector<Pairing>> cells(kCells * kCells);
  for (const Pairing& pairing : pairings) {
    if (suspects[pairing.region]) continue;
    const int column =
        std::clamp(static_cast<int>(pairing.from.x * kCells / from.labels.width()), 0, kCells - 1);
    const int row =
        std::clamp(static_cast<int>(pairing.from.y * kCells / from.labels.height()), 0, kCells - 1);
    cells[row * kCells + column].push_back(pairing);
  }
  std::vector<Pairing> votes;
  for (const std::vector<Pairing>& cell : cells)
    std::ranges::copy(Thin(cell, kVotesInCell), std::back_inserter(votes));
  return votes;
}

// What is fixed to the camera, such as a bonnet or a projector's dots, agrees that nothing moves.
// If the rest agrees on another motion, all across the view and out to as far, that is the world.
std::optional<Rigid> WorldBehindWhatIsFixed(const std::vector<Pairing>& votes, int width,
                                            const Rigid& guess, const StereoCamera& camera) {
  constexpr double kEnough = 25;
  std::vector<Pairing> fixed;
  std::vector<Pairing> rest;
  for (const Pairing& vote : votes)
    (vote.Agreement({}, camera) > 0.5 ? fixed : rest).push_back(vote);
  if (fixed.size() < kEnough || rest.size() < kEnough) return std::nullopt;
  Rigid motion = FitCameraMotion(rest, guess, camera);
  std::erase_if(rest, [&](const Pairing& vote) { return vote.Agreement(motion, camera) < 0.5; });
  std::erase_if(fixed, [&](const Pairing& vote) { return vote.Agreement(motion, camera) > 0.3; });
  if (fixed.empty() || rest.size() < kEnough) return std::nullopt;
  const auto tenth = [](std::vector<Pairing>& list, int which, auto key) {
    const auto at = list.begin() + which * std::ssize(list) / 10;
    std::ranges::nth_element(list, at, {}, key);
    return key(*at);
  };
  const auto column = [](const Pairing& vote) { return vote.from.x; };
  const auto parallax = [&](const Pairing& vote) {
    return vote.from.disparity + camera.disparity_offset;
  };
  const bool wide = tenth(rest, 9, column) - tenth(rest, 1, column) > width / 2.;
  if (!wide || tenth(rest, 1, parallax) > 1.3 * tenth(fixed, 1, parallax)) return std::nullopt;
  return motion;
}

// A shift shows only in what is near. If one object is all of that, it may be what moves.
double SupportBesidesOneThing(const Rigid& motion, const std::vector<Pairing>& votes,
                              const std::vector<int32_t>& object_of, const FoundScene& found,
                              const StereoCamera& camera) {
  const Rigid turn = {motion.rotation};
  std::vector<double> supports(found.objects.size() + 1);
  double total = 0;
  for (const Pairing& vote : votes) {
    const double support =
        std::max(vote.Agreement(motion, camera) - vote.Agreement(turn, camera), 0.);
    const int32_t id = object_of[vote.region];
    total += support;
    if (id != 0 && found.objects[id - 1].wall != true) supports[id] += support;
  }
  return 1 - std::ranges::max(supports) / (total + 2);
}

std::pair<Rigid, double> FindCamera(std::span<const Pairing> pairings, const RatedPartition& from,
                                    const FoundScene& found, const std::vector<bool>& suspects,
                                    const Rigid& guess, const StereoCamera& camera) {
  constexpr size_t kEnoughGround = 60;
  constexpr double kAgreeing = 0.25;  // The mean agreement under which a motion is another's.
  std::vector<Pairing> votes = VotesOf(pairings, from, suspects);
  Rigid motion = FitCameraMotion(votes, guess, camera);
  const auto is_fixed = [&](const Pairing& vote) {
    return vote.Agreement({}, camera) > 0.5 && vote.Agreement(motion, camera) < 0.5;
  };
  const bool stands = Support({}, votes, camera) > 0.6 * Support(motion, votes, camera);
  const std::optional<Rigid> world =
      stands ? WorldBehindWhatIsFixed(votes, from.width(), guess, camera) : std::nullopt;
  if (world) {
    motion = *world;
    std::erase_if(votes, is_fixed);
  }

  // A truck may fill more of the view than the ground, but only the ground surely stands still.
  const std::vector<bool> is_ground = GroundFlags(from, found);
  std::vector<Pairing> ground = votes;
  std::erase_if(ground, [&](const Pairing& pairing) { return !is_ground[pairing.region]; });
  if (ground.size() >= kEnoughGround &&
      Support(motion, ground, camera) < kAgreeing * ground.size()) {
    const Rigid over_ground = FitCameraMotion(ground, guess, camera);
    std::vector<Pairing> still = votes;
    std::erase_if(still, [&](const Pairing& pairing) {
      return pairing.Agreement(motion, camera) > pairing.Agreement(over_ground, camera);
    });
    if (Support(over_ground, ground, camera) > 2 * kAgreeing * ground.size())
      motion = FitCameraMotion(still, over_ground, camera);
  }

  const double support = Support(motion, votes, camera);
  const double confidence =
      Ramp(support, 15, 0.08 * kCells * kCells * kVotesInCell) *
      Ramp(support / (votes.size() + 1), 0.1, 0.35) *
      Ramp(SupportBesidesOneThing(motion, votes, found.ObjectOfEachRegion(from.regions.size()),
                                  found, camera),
           0., 0.3);
  if (confidence < 0.2) return {guess, confidence};
  std::vector<Pairing> all(pairings.begin(), pairings.end());
  std::erase_if(all, [&](const Pairing& pairing) {
    return suspects[pairing.region] || pairing.Agreement(motion, camera) < 0.1 ||
           (world && is_fixed(pairing));
  });
  return {FitCameraMotion(all, motion, camera), confidence};
}

struct Group {
  std::vector<int> regions;
  std::vector<Pairing> pairings;
};

// The objects, and each other region but the ground's. The one with most pairings comes first.
std::vector<Group> GroupsOf(std::span<const Pairing> pairings, const RatedPartition& from,
                            const FoundScene& found) {
  const std::vector<bool> ground = GroundFlags(from, found);
  std::vector<int32_t> group_of = found.ObjectOfEachRegion(from.regions.size());
  std::vector<Group> groups(found.objects.size() + 1);
  for (const Region& region : from.regions) {
    if (group_of[region.id] == 0 && !ground[region.id]) {
      group_of[region.id] = static_cast<int32_t>(groups.size());
      groups.emplace_back();
    }
    groups[group_of[region.id]].regions.push_back(region.id);
  }
  for (const Pairing& pairing : pairings)
    groups[group_of[pairing.region]].pairings.push_back(pairing);
  groups.erase(groups.begin());
  std::ranges::stable_sort(groups, std::greater(),
                           [](const Group& group) { return group.pairings.size(); });
  return groups;
}

double BestAgreement(const Pairing& pairing, const std::vector<Rigid>& motions,
                     const StereoCamera& camera) {
  double best = 0;
  for (const Rigid& motion : motions) best = std::max(best, pairing.Agreement(motion, camera));
  return best;
}

// A still thing at a slightly wrong depth seems to move along the camera's own way.
bool MayBeWrongDepth(const Rigid& own, const Rigid& still, const std::vector<Pairing>& pairings,
                     const StereoCamera& camera) {
  constexpr double kAlong = 0.35;  // These two are shares of that way.
  constexpr double kAcross = 0.1;
  const Sight at = std::ranges::max(pairings, {}, [&](const Pairing& pairing) {
                     return pairing.Agreement(own, camera);
                   }).from;
  if (at.disparity + camera.disparity_offset <= 0) return true;
  const Eigen::Vector3d point = at.InSpace(camera);
  const Eigen::Vector3d motion = own * point - still * point;
  const Eigen::Vector3d way = still.translation.normalized();
  const double length = still.translation.norm();
  return std::abs(motion.dot(way)) < kAlong * length &&
         (motion - motion.dot(way) * way).norm() < kAcross * length;
}

// `still`, and then those that the group needs besides.
std::vector<Rigid> MotionsOf(const Group& group, const Rigid& still, const StereoCamera& camera) {
  std::vector<Rigid> motions = {still};
  const double least = std::max(kLeastSupport, kLeastShare * group.pairings.size());
  while (std::ssize(motions) <= kMostMotionsInGroup) {
    std::vector<Pairing> rest = group.pairings;
    std::erase_if(rest, [&](const Pairing& pairing) {
      return BestAgreement(pairing, motions, camera) > kExplained;
    });
    if (rest.size() < least) break;
    const Rigid own = FitOwnMotion(rest, still, camera);
    double support = 0;
    double shared = 0;
    for (const Pairing& pairing : group.pairings) {
      const double agreement = pairing.Agreement(own, camera);
      support += agreement * agreement;
      shared += agreement * BestAgreement(pairing, motions, camera);
    }
    if (support < least || support < kLeastLead * shared) break;
    if (MayBeWrongDepth(own, still, rest, camera)) break;
    motions.push_back(own);
  }
  return motions;
}

// The index of a motion in the list. It is added unless one there does nearly as well for the
// group, which is then a part of the same thing.
int Enlist(const Rigid& own, const Group& group, std::vector<Rigid>& list,
           const StereoCamera& camera) {
  constexpr double kNearlyAsWell = 0.85;
  std::vector<Pairing> explained = group.pairings;
  std::erase_if(explained,
                [&](const Pairing& pairing) { return pairing.Agreement(own, camera) < 0.5; });
  const double enough = kNearlyAsWell * Support(own, explained, camera);
  for (int index = 1; index < std::ssize(list); ++index) {
    if (Support(list[index], explained, camera) > enough) return index;
  }
  list.push_back(own);
  return static_cast<int>(list.size()) - 1;
}

// For each of its regions, an index into the motions. A region goes with the most of the group,
// unless its own pairings are clearly for another.
std::vector<int> ChooseMotions(const Group& group, const std::vector<Rigid>& motions,
                               const StereoCamera& camera) {
  std::map<int, std::vector<double>> supports;
  std::vector<double> total(motions.size());
  for (const int id : group.regions) supports[id] = total;
  for (const Pairing& pairing : group.pairings) {
    for (size_t k = 0; k < motions.size(); ++k) {
      const double agreement = pairing.Agreement(motions[k], camera);
      supports[pairing.region][k] += agreement;
      total[k] += agreement;
    }
  }
  const auto usual = std::ranges::max_element(total) - total.begin();
  std::vector<int> chosen;
  for (const int id : group.regions) {
    std::vector<double>& support = supports[id];
    support[usual] = kLeastLead * support[usual] + kLeastSupport / 2;
    chosen.push_back(static_cast<int>(std::ranges::max_element(support) - support.begin()));
  }
  return chosen;
}

}  // namespace

std::vector<Pairing> PairingsOf(std::span<const SparseMatch> matches, const RatedPartition& from,
                                const RatedPartition* to) {
  std::vector<Pairing> pairings;
  for (const SparseMatch& match : matches) {
    const Region* region = SureRegionAt(match.x, match.y, from);
    if (region == nullptr) continue;
    const double x = match.x + match.u;
    const double y = match.y + match.v;
    const Region* target = to != nullptr ? SureRegionAt(x, y, *to) : nullptr;
    pairings.push_back({{match.x, match.y, region->model[0].At(match.x, match.y)},
                        {x, y, target != nullptr ? target->model[0].At(x, y) : kUnknown},
                        region->id});
  }
  return pairings;
}

SceneMotion FindSceneMotion(std::span<const Pairing> pairings, const RatedPartition& from,
                            const FoundScene& found, const std::vector<bool>& suspects,
                            const Rigid& guess, const StereoCamera& camera, Context& context) {
  const auto [still, confidence] = FindCamera(pairings, from, found, suspects, guess, camera);
  SceneMotion scene = {{still}, std::vector<int>(from.regions.size()), confidence};
  if (scene.confidence == 0) return scene;
  const std::vector<Group> groups = GroupsOf(pairings, from, found);
  std::vector<std::vector<Rigid>> motions(groups.size());
  context.ParallelFor(static_cast<int>(groups.size()),
                      [&](int i) { motions[i] = MotionsOf(groups[i], scene.camera(), camera); });
  for (size_t i = 0; i < groups.size(); ++i) {
    if (motions[i].size() == 1) continue;
    std::vector<int> indices = {0};
    for (size_t k = 1; k < motions[i].size(); ++k)
      indices.push_back(Enlist(motions[i][k], groups[i], scene.motions, camera));
    const std::vector<int> chosen = ChooseMotions(groups[i], motions[i], camera);
    for (size_t k = 0; k < chosen.size(); ++k)
      scene.of_region[groups[i].regions[k]] = indices[chosen[k]];
  }
  return scene;
}

Field FlowOf(const Raster<int32_t>& labels, const Raster<float>& disparity,
             const SceneMotion& motion, const StereoCamera& camera, Context& context) {
  Field flow = MakeField(2, labels.width(), labels.height());
  context.ForRows(labels, [&](int y) {
    ForRuns(labels, y, [&](int32_t label, int begin, int end) {
      // A masked pixel's disparity is NaN, and so then is its flow.
      const Rigid& rigid = label == kMaskedLabel ? motion.camera() : motion.Of(label);
      rigid.FlowInRow(y, begin, end, disparity.row(y), camera, flow);
    });
  });
  return flow;
}

}  // namespace facet
