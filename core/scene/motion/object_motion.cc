#include "core/scene/motion/object_motion.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <utility>

#include "core/base/math.h"

namespace facet {
namespace {

using Eigen::Vector3d;

constexpr size_t kMostProposals = 6;
constexpr float kSureDepth = 0.85F;  // Under this confidence, an object is less likely to move.
// In rendered clips the filter's error is this share of what it states, but steps within so many
// seconds of each other repeat their errors.
constexpr double kErrorShare = 0.78;
constexpr double kAlikeSeconds = 0.02;

// The ways that the object's pairings and rigid motions would have it go, and the camera's own.
std::vector<Vector3d> Proposals(const Object& object, std::vector<Pairing> pairings,
                                const SceneMotion& motion, const StereoCamera& camera) {
  const Rigid onward = motion.camera().Inverse();
  const Vector3d center = Vector3d::Map(object.center.value().data());
  std::vector<Vector3d> ways = {-onward.translation};
  std::set<int> own;
  for (const int id : object.regions) own.insert(motion.of_region[id]);
  own.erase(0);
  for (const int index : own) ways.emplace_back(center - onward * (motion.motions[index] * center));

  std::erase_if(pairings, [&](const Pairing& pairing) {
    return std::isnan(pairing.to.disparity) || pairing.Agreement(motion.camera(), camera) > 0.5;
  });
  for (size_t i = 0; i < pairings.size(); i += 1 + pairings.size() / kMostProposals)
    ways.emplace_back(pairings[i].from.InSpace(camera) - onward * pairings[i].to.InSpace(camera));
  return ways;
}

MovingJudge::Cues CuesOf(const Object& object, const OwnWay& measured, const VelocityFilter& filter,
                         const Vector3d& down, const FramePair& frames, double seconds) {
  const Vector3d velocity = filter.velocity();
  const double speed = velocity.norm() + 1e-9;
  const Box& box = object.box;
  const bool cut_off = box.x <= 0 || box.x + box.width >= frames.later.width();
  return Narrowed(std::array<double, 20>{
      Saturated(std::sqrt(std::abs(velocity.dot(filter.covariance().inverse() * velocity))), 6),
      Saturated(filter.progress(), 4),
      Saturated(speed, 1),
      Saturated(frames.still.translation.norm() / seconds, 0.5),
      Saturated(speed, 20),
      Saturated(std::max(measured.misfit_standing - measured.misfit, 0.), 0.1),
      Saturated(std::sqrt(std::abs(filter.covariance().trace())), 1),
      Saturated(speed * seconds / (frames.still.translation.norm() + 1e-9), 0.5),
      std::abs(velocity.dot(down)) / speed,
      Saturated(filter.steps() - 1., 1.5),
      std::sqrt(std::max(filter.gain(), 0.)),
      measured.misfit,
      measured.misfit_standing,
      measured.unseen,
      measured.detail,
      Saturated(std::sqrt(static_cast<double>(object.area)), 25),
      object.confidence,
      cut_off ? 1. : 0.,
      object.wall == true ? 1. : 0.,
      Saturated(seconds * filter.steps(), 0.1)});
}

void State(const VelocityFilter& filter, float odds, Interval interval, Object& object) {
  // What seems to move does so only if its depth is right, which real scenes leave in more doubt
  // than rendered ones.
  const double chance = Logistic(
      odds + 3 * std::min(0.F, Log2(static_cast<float>(object.confidence) / kSureDepth + 0.01F)));
  const bool moving = chance >= 0.5;
  const double step = interval.duration() / interval.steps;
  const Vector3d velocity = filter.velocity();
  object.moving_probability = chance;
  object.moving = moving;
  Vector3d::Map(object.velocity.emplace().data()) = (moving ? step : 0) * velocity;
  if (interval.seconds) object.speed = moving ? velocity.norm() : 0;
  // What is said to stand may still go as fast as it seemed to.
  object.velocity_error = kErrorShare * std::sqrt(step * (step + kAlikeSeconds)) *
                          std::sqrt(std::abs(filter.covariance().trace()) +
                                    (moving ? 0 : chance) * velocity.squaredNorm());
}

}  // namespace

std::vector<ObjectMotion> FollowObjects(const FramePair& frames, std::span<const Pairing> pairings,
                                        const SceneMotion& motion, Interval interval,
                                        Tracker& tracker, FoundScene& scene, Context& context) {
  const std::vector<int32_t> object_of = scene.ObjectOfEachRegion(frames.later.regions.size());
  std::vector<std::vector<Pairing>> pairings_of(scene.objects.size() + 1);
  for (const Pairing& pairing : pairings) pairings_of[object_of[pairing.region]].push_back(pairing);
  const Vector3d down =
      scene.ground ? Vector3d(scene.ground->plane.value().normal.data()) : Vector3d(0, 1, 0);

  std::vector<ObjectMotion> motions(scene.objects.size());
  context.ParallelFor(static_cast<int>(motions.size()), [&](int i) {
    Object& object = scene.objects[i];
    VelocityFilter& filter = tracker.FilterOf(object.track_id.value());
    const OwnWay measured =
        MeasureOwnWay(object, frames, interval.duration() * filter.velocity(),
                      Proposals(object, std::move(pairings_of[object.id]), motion, frames.camera));
    filter.Update(measured);
    motions[i] = {*object.track_id,
                  CuesOf(object, measured, filter, down, frames, interval.duration())};
    State(filter, kMovingJudge(motions[i].cues), interval, object);
  });
  return motions;
}

}  // namespace facet
