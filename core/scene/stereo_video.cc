#include "core/scene/stereo_video.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "core/regions/boundaries.h"
#include "core/scene/motion/carry_planes.h"
#include "core/scene/stereo/relief.h"

namespace facet {
namespace {

// What moved and now fills the view is not taken for the world until this many steps have passed.
constexpr int kLongestSuspicion = 50;

std::vector<SparseMatch> Reversed(std::vector<SparseMatch> matches) {
  for (SparseMatch& match : matches)
    match = {match.x + match.u, match.y + match.v, -match.u, -match.v, match.weight};
  return matches;
}

// Gives each later region the flag of the earlier one that covers most of it.
std::vector<bool> Inherit(const std::vector<bool>& flags, const Partition& earlier,
                          const Partition& later, Context& context) {
  std::vector<bool> inherited(later.size());
  std::vector<bool> settled(later.size());
  for (const Overlap& overlap : FindOverlaps(earlier.labels, later.labels, context)) {
    if (!settled[overlap.later]) inherited[overlap.later] = flags[overlap.earlier];
    settled[overlap.later] = true;
  }
  return inherited;
}

// A repeated frame says nothing new of what moves.
void KeepMotions(const std::vector<Object>& earlier, std::vector<Object>& objects) {
  for (Object& object : objects) {
    const auto same = std::ranges::find(earlier, object.track_id, &Object::track_id);
    if (same == earlier.end()) continue;
    object.moving = same->moving;
    object.velocity = same->velocity;
    object.speed = same->speed;
  }
}

CameraMotion CameraMotionOf(const SceneMotion& motion) {
  CameraMotion stated = {.confidence = motion.confidence};
  Eigen::Matrix<double, 3, 3, Eigen::RowMajor>::Map(stated.rotation.emplace().data()) =
      motion.camera().rotation;
  Eigen::Vector3d::Map(stated.translation.emplace().data()) = motion.camera().translation;
  return stated;
}

void SetVelocities(const SceneMotion& motion, Interval interval, const std::vector<Region>& regions,
                   std::vector<Object>& objects) {
  for (Object& object : objects) {
    std::map<int, int64_t> areas;
    for (const int id : object.regions) areas[motion.of_region[id]] += regions[id].area;
    const int own =
        std::ranges::max_element(areas, {}, [](const auto& entry) { return entry.second; })->first;
    object.moving = own != 0;
    object.velocity.emplace();
    if (interval.seconds) object.speed = 0;
    if (own == 0 || !object.center) continue;
    const Eigen::Vector3d now = Eigen::Vector3d::Map(object.center->data());
    const Eigen::Vector3d way = now - motion.camera().Inverse() * (motion.motions[own] * now);
    Eigen::Vector3d::Map(object.velocity->data()) = way / interval.steps;
    if (interval.seconds) object.speed = way.norm() / *interval.seconds;
  }
}

}  // namespace

Foresight StereoVideo::Foresee(const RatedPartition& earlier, const WorkingFrame& last,
                               const WorkingFrame& left, const FlowTuning& tuning,
                               Context& context) {
  std::vector<SparseMatch> matches =
      MatchSparsely(left, last, {std::max(left.width(), left.height())}, tuning, context);
  const SceneMotion forward =
      FindSceneMotion(PairingsOf(Reversed(matches), earlier, nullptr), earlier, last_, moved_,
                      backward_.Inverse(), camera_, context);
  const auto carry = [&](const Rigid& motion, const GridSample& sample) {
    const Sight to = motion.Carry(Sight{sample.x, sample.y, sample.disparity}, camera_);
    return GridSample{static_cast<float>(to.x), static_cast<float>(to.y),
                      static_cast<float>(to.disparity)};
  };
  tracker_.Advance(
      [&](const GridSample& sample) { return carry(forward.Of(sample.region), sample); },
      [&](const GridSample& sample) { return carry(forward.camera(), sample); });

  return {CarryPlanes(earlier, forward, camera_, last.grey(context), left.grey(context), context),
          std::move(matches), forward.confidence == 0};
}

std::optional<SceneMotion> StereoVideo::Follow(const RatedPartition* earlier,
                                               const RatedPartition& partition, const Image& left,
                                               const Foresight& foresight,
                                               const StereoSceneSettings& settings,
                                               Interval interval, FoundScene& scene,
                                               Context& context) {
  std::vector<bool> moved(partition.regions.size());
  std::optional<SceneMotion> motion;
  if (earlier != nullptr && settings.camera) {
    moved = Inherit(moved_, foresight.past.regions, partition, context);
    motion = FindSceneMotion(PairingsOf(foresight.matches, partition, earlier), partition, scene,
                             moved, backward_, camera_, context);
    if (interval.steps == 0) {
      motion = {{Rigid()}, std::vector<int>(moved.size()), motion->confidence};
    } else if (motion->sure()) {
      backward_ = motion->camera();
      unsure_steps_ = 0;
      for (size_t i = 0; i < moved.size(); ++i) moved[i] = motion->of_region[i] != 0;
      if (!scene.objects.empty() && std::ranges::count(moved, true) > 0) {
        StereoSceneSettings apart = settings;
        apart.motions = motion->of_region;
        scene = FindStereoScene(partition, apart, context);
      }
      SetVelocities(*motion, interval, partition.regions, scene.objects);
    } else {
      motion = {{backward_}, std::vector<int>(moved.size()), motion->confidence};
      if (++unsure_steps_ > kLongestSuspicion) moved.assign(moved.size(), false);
    }
    scene.camera_motion = CameraMotionOf(*motion);
  }
  moved_ = std::move(moved);
  tracker_.Observe(SampleGrid(partition, left, context), partition, scene);
  if (interval.steps == 0) KeepMotions(last_.objects, scene.objects);
  last_ = scene;
  camera_ = settings.camera.value_or(PlausibleCamera(partition));
  return motion;
}

}  // namespace facet
