// How well a scan of free space keeps to the truth of a rendered world.

#ifndef FACET_TESTS_SUPPORT_RAY_SCORE_H_
#define FACET_TESTS_SUPPORT_RAY_SCORE_H_

#include "tests/worlds/world_truth.h"

namespace facet {

struct RayScore {
  int rays = 0;
  // The rays that, with their neighbours within half a degree, run past an obstacle or a brink by a
  // tenth of its distance and a fifth of the camera's height. Only what fills 100 pixels and rises
  // or falls by twice the step height counts.
  int unsafe = 0;
  // The ground that a true ray reaches before any obstacle, drop or hidden stretch, within 20
  // camera heights and at a disparity of 3 pixels or more.
  double open_pixels = 0;
  double free_pixels = 0;  // Those of them to which the nearest ray goes 90% of the way.
};

RayScore ScoreRays(const World& world, const WorldTruth& truth, const FreeSpace& free_space);

}  // namespace facet

#endif  // FACET_TESTS_SUPPORT_RAY_SCORE_H_
