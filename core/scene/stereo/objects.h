// Groups regions into the things that stand in the way.

#ifndef FACET_CORE_SCENE_STEREO_OBJECTS_H_
#define FACET_CORE_SCENE_STEREO_OBJECTS_H_

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "core/base/context.h"
#include "core/scene/found_scene.h"
#include "core/scene/stereo/kinds.h"

namespace facet {

// The regions that are mostly ground, by rising id, and the things among the others, nearest first.
struct Things {
  std::vector<int> ground;
  std::vector<Object> objects;
};

// What a region goes on from, in a clip.
struct Heritage {
  static constexpr int kFixed = -1;  // To the camera.

  int32_t object = 0;   // Its id in the step before, or 0.
  bool moving = false;  // Whether that moved.
  int motion = 0;       // 0 if it stands still, kFixed, or else the number of its own motion.
};

// Answers in place of the judges, for fitting their weights. It gets the regions of each group.
struct Examiner {
  std::function<float(std::span<const int> one, std::span<const int> other, const JoinJudge::Cues&)>
      join;
  std::function<void(std::span<const int> regions, const WallJudge::Cues&)> wall;
};

// `image` is the left view. `heritage` has an entry for each region, or none.
Things FindThings(const Kinds& kinds, const Relief& relief, const Terrain& terrain,
                  const Image& image, std::span<const Heritage> heritage, const SceneJudges& judges,
                  Context& context, const Examiner* examiner = nullptr);

}  // namespace facet

#endif  // FACET_CORE_SCENE_STEREO_OBJECTS_H_
