#include "core/scene/stereo_video.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "core/base/math.h"
#include "core/regions/boundaries.h"
#include "core/scene/carry.h"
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

// A repeated frame says nothing new of what moves.
void KeepMotions(const std::vector<Object>& earlier, std::vector<Object>& objects) {
  for (Object& object : objects) {
    const auto same = std::ranges::find(earlier, object.track_id, &Object::track_id);
    if (same == earlier.end()) continue;
    object.moving = same->moving;
    object.velocity = same->velocity;
    object.speed = same->speed;
    object.moving_probability = same->moving_probability;
    object.velocity_error = same->velocity_error;
  }
}

CameraMotion CameraMotionOf(const SceneMotion& motion) {
  CameraMotion stated = {.confidence = motion.confidence};
  stated.rotation = ArrayOf(motion.camera().rotation);
  Eigen::Vector3d::Map(stated.translation.emplace().data()) = motion.camera().translation;
  return stated;
}

std::vector<int64_t> TrackOfEachRegion(const FoundScene& scene, size_t count) {
  std::vector<int64_t> tracks(count);
  for (const Object& object : scene.objects) {
    for (const int id : object.regions) tracks[id] = object.track_id.value();
  }
  return tracks;
}

// A projector's dots on the ground drag short matches towards standing still.
bool ShowsProjectedDots(const FoundScene& scene, const std::vector<Pairing>& pairings,
                        const FramePair& frames) {
  return scene.ground && !scene.ground->regions.empty() &&
         10 * Support({}, pairings, frames.camera) > static_cast<double>(pairings.size()) &&
         Rides(ObjectOf(scene.ground->regions, frames.later.regions), frames);
}

// A car that keeps its distance ahead also keeps its place in the view, but it rises higher.
bool MayBeBonnet(const Object& object, const Plane& level, const RatedPartition& partition) {
  const double drop = Vector3(level.normal.data()).dot(Vector3(object.center.value().data()));
  return object.box.y + object.box.height >= partition.height() &&
         object.distance < level.distance && drop > object.size.value()[1] / 2;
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
          std::move(matches),
          forward,
          forward.confidence == 0,
          last.grey(context),
          left};
}

FoundScene StereoVideo::FindScene(const StereoSight& sight, const Foresight& foresight,
                                  std::span<const Overlap> overlaps,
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
  const std::vector<int32_t> forebears = ForebearsOf(overlaps, sight.partition.size());
  for (size_t id = 0; id < forebears.size(); ++id) {
    if (forebears[id] == kMaskedLabel) continue;
    const int32_t object = objects[forebears[id]];
    history_.heritage[id] = {
        object, object != 0 && last_.objects[object - 1].moving == true,
        settings.camera && forward.sure() ? forward.of_region[forebears[id]] : 0};
  }
  std::vector<int64_t> fixed(forebears.size());
  for (const GridSample& sample : fixed_) {
    const int32_t id = sight.partition.labels(Round(sample.x), Round(sample.y));
    if (id == kMaskedLabel || std::abs(sight.partition.models[id][0].At(sample.x, sample.y) -
                                       sample.disparity) > 1 + 0.03 * sample.disparity)
      continue;
    fixed[id] += Square(int64_t{spacing_});
    if (2 * fixed[id] > sight.partition.regions[id].area)
      history_.heritage[id] = {.motion = Heritage::kFixed};
  }
  return FindStereoScene(sight, settings, history_, context);
}

void StereoVideo::FindWhatIsFixed(const SampleGrid& grid, const FramePair& frames,
                                  const FoundScene& scene) {
  const RatedPartition& partition = frames.later;
  constexpr int kProof = 2;  // Steps.
  std::vector<bool> rides(partition.regions.size());
  for (const Object& object : scene.objects) {
    if (!scene.ground || !MayBeBonnet(object, scene.ground->plane.value(), partition) ||
        !Rides(object, frames))
      continue;
    for (const int id : object.regions) rides[id] = true;
  }
  riding_steps_ = std::ranges::count(rides, true) > 0 ? riding_steps_ + 1 : 0;
  if (riding_steps_ < kProof) return;
  // A new sample replaces an old one, so there are never more than the grid has.
  const auto on_rider = [&](const GridSample& sample) {
    const int32_t id = partition.labels(Round(sample.x), Round(sample.y));
    return id != kMaskedLabel && rides[id];
  };
  std::erase_if(fixed_, on_rider);
  std::ranges::copy_if(grid.values(), std::back_inserter(fixed_), on_rider);
  spacing_ = grid.spacing();
}

std::optional<SceneMotion> StereoVideo::Follow(
    const RatedPartition* earlier, const RatedPartition& partition, const Image& left,
    const Foresight& foresight, std::span<const Overlap> overlaps,
    const StereoSceneSettings& settings, Interval interval, FoundScene& scene, Context& context) {
  std::vector<bool> moved(partition.regions.size());
  std::optional<SceneMotion> motion;
  const SampleGrid grid(partition, left, context);
  tracker_.Observe(grid, partition, scene);
  motions_.clear();
  if (earlier != nullptr && settings.camera) {
    for (size_t id = 0; const int32_t forebear : ForebearsOf(overlaps, partition.size()))
      moved[id++] = forebear != kMaskedLabel && moved_[forebear];
    const std::vector<Pairing> pairings = PairingsOf(foresight.matches, partition, earlier);
    motion = FindSceneMotion(pairings, partition, scene, moved, backward_, camera_, context);
    const std::vector<int64_t> tracks = TrackOfEachRegion(last_, earlier->regions.size());
    const FramePair frames = {
        partition,      *earlier,         tracks, foresight.next.value().grey(context),
        foresight.last, motion->camera(), camera_};
    if (ShowsProjectedDots(scene, pairings, frames)) motion->confidence *= 0.4;
    if (interval.steps > 0)
      tracker_.Predict((motion->sure() ? motion->camera() : backward_).rotation.transpose(),
                       interval.duration());
    if (interval.steps == 0) {
      motion = {{Rigid()}, std::vector<int>(moved.size()), motion->confidence};
    } else if (motion->sure()) {
      backward_ = motion->camera();
      unsure_steps_ = 0;
      for (size_t i = 0; i < moved.size(); ++i) moved[i] = motion->of_region[i] != 0;
      motions_ = FollowObjects(frames, pairings, *motion, interval, tracker_, scene, context);
      FindWhatIsFixed(grid, frames, scene);
    } else {
      motion = {{backward_}, std::vector<int>(moved.size()), motion->confidence};
      if (++unsure_steps_ > kLongestSuspicion) moved.assign(moved.size(), false);
    }
    scene.camera_motion = CameraMotionOf(*motion);
  }
  moved_ = std::move(moved);
  if (interval.steps == 0) KeepMotions(last_.objects, scene.objects);
  last_ = {.ground = scene.ground, .objects = scene.objects};
  camera_ = settings.camera.value_or(PlausibleCamera(partition));
  return motion;
}

}  // namespace facet
