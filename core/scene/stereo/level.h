// The level that the camera stands on: the floor, the road or the table.

#ifndef FACET_CORE_SCENE_STEREO_LEVEL_H_
#define FACET_CORE_SCENE_STEREO_LEVEL_H_

#include <optional>
#include <vector>

#include "core/base/context.h"
#include "core/scene/judge.h"
#include "core/scene/stereo/relief.h"

namespace facet {

struct Level {
  Plane plane;     // Its normal points down, and its distance is the camera's height.
  float odds = 0;  // The logarithm of the odds that it is the right one.
};

struct LevelCandidate {
  Plane plane;
  LevelJudge::Cues cues;
};

// The planes of large regions that the camera could stand on. `down` is the way down, if known.
std::vector<LevelCandidate> LevelCandidates(const Relief& relief,
                                            const std::optional<Vector3>& down, Context& context);

// The likeliest level, unless that is more likely wrong. Evidence adds up: one that is `expected`
// from earlier frames gains from a candidate that agrees, and outlasts many frames without one.
std::optional<Level> FindLevel(const Relief& relief, const std::optional<Vector3>& down,
                               const std::optional<Level>& expected, const LevelJudge& judge,
                               Context& context);

// Whether two estimates are of one level.
bool AreOneLevel(const Plane& one, const Plane& other);

// The most that a level is ever believed. It is then kept for 60 frames against all evidence.
inline constexpr float kMostLevelOdds = 15;

}  // namespace facet

#endif  // FACET_CORE_SCENE_STEREO_LEVEL_H_
