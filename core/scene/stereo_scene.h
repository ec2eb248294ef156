// From the regions of a disparity to its ground, what stands on that, and the way that is free.

#ifndef FACET_CORE_SCENE_STEREO_SCENE_H_
#define FACET_CORE_SCENE_STEREO_SCENE_H_

#include <array>
#include <optional>
#include <vector>

#include "core/base/context.h"
#include "core/scene/found_scene.h"
#include "core/scene/stereo/level.h"
#include "core/scene/stereo/objects.h"

namespace facet {

struct StereoSceneSettings {
  std::optional<StereoCamera> camera;
  bool constant = false;                    // The models have no slopes.
  std::optional<std::array<double, 3>> up;  // Of any length but zero.
  // These three are as in Options.
  std::optional<double> step_height;
  std::optional<double> clearance;
  std::optional<double> camera_height;
};

// All on one grid.
struct StereoSight {
  const RatedPartition& partition;
  const Matches& matches;
  const Raster<uint8_t>& occlusion;
  const Image& image;
};

// What the earlier steps of a clip say about this one.
struct StereoHistory {
  std::optional<Level> level;
  std::vector<Heritage> heritage;  // Of each region, or empty.
};

// Replaces the history's level by this step's.
FoundScene FindStereoScene(const StereoSight& sight, const StereoSceneSettings& settings,
                           StereoHistory& history, Context& context,
                           const SceneJudges& judges = kSceneJudges);

}  // namespace facet

#endif  // FACET_CORE_SCENE_STEREO_SCENE_H_
