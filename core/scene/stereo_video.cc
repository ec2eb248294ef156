#include "core/scene/stereo_video.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/image/grey.h"
#include "core/regions/boundaries.h"
#include "core/scene/motion/carry_planes.h"
#include "core/scene/stereo/relief.h"

namespace facet {
namespace {

// With fewer matches than one for this many pixels, the two frames show different scenes.
constexpr size_t kPixelsPerMatchAtCut = 1000;
constexpr double kSureMotion = 0.5;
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

Warning MotionUnknown() {
  return {"MOTION_UNKNOWN",
          "too little that stands still is in both this frame and the one before, as after a cut, "
          "in a blank frame or behind a large moving thing; the camera's motion is only the last "
          "sure one again, so a path is a guess here"};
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

}  // namespace

Past StereoVideo::Foresee(const Image& left, const WorkingGrid& grid, const FlowTuning& tuning,
                          Context& context) {
  grid_ = grid;
  grey_ = {{ToGrey(left, context)}};
  if (!last_) return {};
  matches_ =
      MatchSparsely(grey_, last_->grey, {std::max(left.width(), left.height())}, tuning, context);
  for (SparseMatch& match : matches_) match = grid.Leave(match);
  const SceneMotion forward =
      FindSceneMotion(PairingsOf(Reversed(matches_), last_->result, nullptr), last_->result, moved_,
                      backward_.Inverse(), last_->camera, context);
  const auto carry = [&](const Rigid& motion, const GridSample& sample) {
    const Sight to = motion.Carry(Sight{sample.x, sample.y, sample.disparity}, last_->camera);
    return GridSample{static_cast<float>(to.x), static_cast<float>(to.y),
                      static_cast<float>(to.disparity)};
  };
  tracker_.Advance(
      [&](const GridSample& sample) { return carry(forward.Of(sample.region), sample); },
      [&](const GridSample& sample) { return carry(forward.camera(), sample); });
  if (forward.confidence == 0 && matches_.size() < left.channels[0].size() / kPixelsPerMatchAtCut) {
    tracker_.EndAll();
    return {};
  }
  return CarryPlanes(last_->planes, forward, grid.Enter(last_->camera), last_->grey.channels[0],
                     grey_.channels[0], context);
}

void StereoVideo::AddMotions(const std::optional<StereoSceneSettings>& settings, Interval since,
                             std::vector<bool>& moved, Result& result, Context& context) {
  SceneMotion motion = FindSceneMotion(PairingsOf(matches_, result, &last_->result), result, moved,
                                       backward_, last_->camera, context);
  if (repeats_.run() > 0) {
    motion = {{Rigid()}, std::vector<int>(moved.size()), motion.confidence};
  } else if (motion.confidence >= kSureMotion) {
    backward_ = motion.camera();
    unsure_steps_ = 0;
    for (size_t i = 0; i < moved.size(); ++i) moved[i] = motion.of_region[i] != 0;
    if (settings && std::ranges::count(moved, true) > 0) {
      StereoSceneSettings apart = *settings;
      apart.motions = motion.of_region;
      FindStereoScene(apart, result, context);
    }
    SetVelocities(motion, since, result);
  } else {
    motion = {{backward_}, std::vector<int>(moved.size()), motion.confidence};
    result.summary.warnings.push_back(MotionUnknown());
    if (++unsure_steps_ > kLongestSuspicion) moved.assign(moved.size(), false);
  }
  result.camera_motion = CameraMotionOf(motion);
  result.flow_to_previous = FlowOf(result.labels, result.field[0], motion, last_->camera, context);
}

void StereoVideo::Follow(const Image& left, const Past& past,
                         const std::optional<StereoSceneSettings>& settings, Result& result,
                         Context& context) {
  if (settings) FindStereoScene(*settings, result, context);
  const WorkingGrid& grid = grid_.value();
  Past planes = {grid.Enter(result, context), grid.Enter(result.confidence, context)};
  std::vector<bool> moved(result.regions.size());
  Interval since = {.steps = repeats_.run() + 1};
  if (result.time && new_frame_time_) since.seconds = *result.time - *new_frame_time_;
  const bool repeated =
      last_ && repeats_.Observe(last_->grey.channels[0], grey_.channels[0], context);
  if (repeated) result.summary.warnings.push_back(RepeatedFrame());
  if (repeats_.run() == 0) new_frame_time_ = result.time;
  if (last_ && result.camera) {
    moved = Inherit(moved_, past.regions, planes.regions, context);
    AddMotions(settings, since, moved, result, context);
  }
  moved_ = std::move(moved);
  tracks_ =
      AssignTracks(tracks_, past.regions.labels, planes.regions.labels, result.regions, context);
  tracker_.Observe(SampleGrid(result, left, context), result);
  if (repeats_.run() > 0) KeepMotions(last_->result.objects, result.objects);

  matches_ = {};
  Result kept = {.labels = result.labels,
                 .confidence = result.confidence,
                 .ground = result.ground,
                 .objects = result.objects};
  for (const Region& region : result.regions)
    kept.regions.push_back(
        {region.id, region.area, region.box, region.centroid, region.confidence, region.model});
  last_ = std::make_shared<Frame>(Frame{std::move(grey_), std::move(planes), std::move(kept),
                                        result.camera.value_or(PlausibleCamera(result))});
}

}  // namespace facet
