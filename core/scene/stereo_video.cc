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

// For each region, the earlier one that covers most of it, or kMaskedLabel.
std::vector<int32_t> ForebearsOf(const Past& past, const Partition& partition, Context& context) {
  std::vector<int32_t> forebears(partition.size(), kMaskedLabel);
  for (const Overlap& overlap : FindOverlaps(past.regions.labels, partition.labels, context)) {
    if (forebears[overlap.later] == kMaskedLabel) forebears[overlap.later] = overlap.earlier;
  }
  return forebears;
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
          std::move(matches), forward, forward.confidence == 0};
}

FoundScene StereoVideo::FindScene(const StereoSight& sight, const Foresight& foresight,
                                  const StereoSceneSettings& settings, Context& context) {
  const SceneMotion& forward = foresight.forward;
  if (history_.level && forward.sure()) {
    auto& [normal, distance] = history_.level->plane;
    auto down = Vector3::Map(normal.data());
    down = (forward.camera().rotation * down).eval();
    distance += down.dot(forward.camera().translation);
    if (distance <= 0) history_.level.reset();
  }
  history_.heritage.assign(sight.partition.regions.size(), {});
  const std::vector<int32_t> objects = last_.ObjectOfEachRegion(forward.of_region.size());
  const std::vector<int32_t> forebears = ForebearsOf(foresight.past, sight.partition, context);
  for (size_t id = 0; id < forebears.size(); ++id) {
    if (forebears[id] != kMaskedLabel)
      history_.heritage[id] = {objects[forebears[id]], settings.camera && forward.sure()
                                                           ? forward.of_region[forebears[id]]
                                                           : 0};
  }
  return FindStereoScene(sight, settings, history_, context);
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
    for (size_t id = 0; const int32_t forebear : ForebearsOf(foresight.past, partition, context))
      moved[id++] = forebear != kMaskedLabel && moved_[forebear];
    motion = FindSceneMotion(PairingsOf(foresight.matches, partition, earlier), partition, scene,
                             moved, backward_, camera_, context);
    if (interval.steps == 0) {
      motion = {{Rigid()}, std::vector<int>(moved.size()), motion->confidence};
    } else if (motion->sure()) {
      backward_ = motion->camera();
      unsure_steps_ = 0;
      for (size_t i = 0; i < moved.size(); ++i) moved[i] = motion->of_region[i] != 0;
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
  last_ = {.ground = scene.ground, .objects = scene.objects};
  camera_ = settings.camera.value_or(PlausibleCamera(partition));
  return motion;
}

}  // namespace facet
