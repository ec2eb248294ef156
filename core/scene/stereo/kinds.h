// What each pixel is: ground, in the way, overhead, a drop, or unknown.

#ifndef FACET_CORE_SCENE_STEREO_KINDS_H_
#define FACET_CORE_SCENE_STEREO_KINDS_H_

#include <cstdint>
#include <functional>
#include <vector>

#include "core/base/context.h"
#include "core/matching/matches.h"
#include "core/scene/judge.h"
#include "core/scene/stereo/terrain.h"

namespace facet {

// What the scene is found from, all on one grid.
struct Witnesses {
  const Relief& relief;
  const Matches& matches;
  const Raster<uint8_t>& occlusion;
  const Image& image;  // The left view.
};

struct Kinds {
  Raster<uint8_t> pixels;  // Values of Kind.
  // The parallax by which each pixel has its kind. That is its region's, or for a thin thing that
  // the partition dropped, its match's. It is 0 where a mask or a bonnet hides the scene.
  Raster<float> parallax;
};

// Sees the cues of the pixels that each judge is asked about, for fitting their weights.
struct KindWatcher {
  std::function<void(int x, int y, const GroundJudge::Cues&)> ground;
  std::function<void(int x, int y, const MatchJudge::Cues&)> match;
};

Kinds FindKinds(const Witnesses& witnesses, const Terrain& terrain, const SceneJudges& judges,
                Context& context, const KindWatcher* watcher = nullptr);

}  // namespace facet

#endif  // FACET_CORE_SCENE_STEREO_KINDS_H_
