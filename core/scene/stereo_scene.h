// From the regions of a disparity to its surfaces, its ground and the objects on that.

#ifndef FACET_CORE_SCENE_STEREO_SCENE_H_
#define FACET_CORE_SCENE_STEREO_SCENE_H_

#include <array>
#include <optional>
#include <vector>

#include "core/base/context.h"
#include "core/matching/matches.h"
#include "core/scene/found_scene.h"

namespace facet {

struct StereoSceneSettings {
  std::optional<StereoCamera> camera;
  bool constant = false;                    // The models have no slopes.
  std::optional<std::array<double, 3>> up;  // Of any length but zero.
  // In a clip, for each region: 0 if it stands still, or else the number of its motion.
  std::vector<int> motions;
};

FoundScene FindStereoScene(const RatedPartition& partition, const StereoSceneSettings& settings,
                           Context& context);

// Lets the objects correct the partition: see stereo/trim.h. It takes no calibration, so that the
// disparity does not depend on one.
Partition TrimStereoObjects(RatedPartition draft, const StereoSceneSettings& settings,
                            const Matches& matches, int64_t min_area, Context& context);

}  // namespace facet

#endif  // FACET_CORE_SCENE_STEREO_SCENE_H_
