// Which objects of a stereo clip move, and how fast.

#ifndef FACET_CORE_SCENE_MOTION_OBJECT_MOTION_H_
#define FACET_CORE_SCENE_MOTION_OBJECT_MOTION_H_

#include <span>
#include <vector>

#include "core/base/context.h"
#include "core/scene/judge.h"
#include "core/scene/motion/scene_motion.h"
#include "core/scene/tracker.h"

namespace facet {

// What a step's motion took.
struct Interval {
  // Frames without times are taken to come ten times a second.
  double duration() const { return seconds.value_or(0.1 * steps); }

  int steps = 1;  // More than one after repeated frames, and none in one.
  std::optional<double> seconds;
};

struct ObjectMotion {
  int64_t track_id;
  MovingJudge::Cues cues;
};

// Measures the way of each tracked object, adds it to the track's filter, and states the object's
// motion by that. The `pairings` and their `motion` lead to the earlier frame, and propose ways.
std::vector<ObjectMotion> FollowObjects(const FramePair& frames, std::span<const Pairing> pairings,
                                        const SceneMotion& motion, Interval interval,
                                        Tracker& tracker, FoundScene& scene, Context& context);

}  // namespace facet

#endif  // FACET_CORE_SCENE_MOTION_OBJECT_MOTION_H_
