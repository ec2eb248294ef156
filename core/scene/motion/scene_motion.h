// How each region of a stereo frame moves into another frame: with the camera, or by itself.

#ifndef FACET_CORE_SCENE_MOTION_SCENE_MOTION_H_
#define FACET_CORE_SCENE_MOTION_SCENE_MOTION_H_

#include <span>
#include <vector>

#include "core/base/context.h"
#include "core/matching/flow/sparse/sparse_matches.h"
#include "core/scene/found_scene.h"
#include "core/scene/motion/rigid.h"

namespace facet {

struct SceneMotion {
  const Rigid& camera() const { return motions.front(); }
  bool sure() const { return confidence >= 0.5; }
  const Rigid& Of(int region) const { return motions[of_region[region]]; }

  std::vector<Rigid> motions;  // The first is that of all that stands still.
  std::vector<int> of_region;  // Indices into them.
  double confidence = 0;       // In the first.
};

// The matches that start on sure pixels of `from`. They get a disparity where they end on sure
// pixels of `to`, which may be null.
std::vector<Pairing> PairingsOf(std::span<const SparseMatch> matches, const RatedPartition& from,
                                const RatedPartition* to);

// The camera's motion is what the ground and the pairings outside `suspects`, a flag for each
// region, agree on. It is `guess` if they agree on none. Each object, and each region outside them,
// then gets a motion of its own only where that explains far more.
SceneMotion FindSceneMotion(std::span<const Pairing> pairings, const RatedPartition& from,
                            const FoundScene& found, const std::vector<bool>& suspects,
                            const Rigid& guess, const StereoCamera& camera, Context& context);

// For each pixel of `from`, the way to the other frame.
Field FlowOf(const Raster<int32_t>& labels, const Raster<float>& disparity,
             const SceneMotion& motion, const StereoCamera& camera, Context& context);

}  // namespace facet

#endif  // FACET_CORE_SCENE_MOTION_SCENE_MOTION_H_
