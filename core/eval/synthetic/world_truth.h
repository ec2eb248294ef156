// What each pixel of a world is to a robot, and how well a scan of its free space keeps to that.
// The step height is an eighth of the camera's height, and the clearance 1.25 of it.

#ifndef FACET_CORE_EVAL_SYNTHETIC_WORLD_TRUTH_H_
#define FACET_CORE_EVAL_SYNTHETIC_WORLD_TRUTH_H_

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/eval/synthetic/world.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

struct WorldTruth {
  enum : uint8_t { kUnknown, kGround, kObstacle, kOverhead, kDrop };  // The values of Kind.

  Raster<float> disparity;
  // Metres above the floor beneath the point, or beyond a brink above the camera's own level. NaN
  // in the sky.
  Raster<float> height;
  // By height, but the foot of a thing that rises above the step height is an obstacle too.
  Raster<uint8_t> kinds;
  Raster<int32_t> things;   // Joined boxes are one thing. -1 for the ground, the sky and drops.
  std::vector<bool> walls;  // For each thing, also one that is out of view.
  // For each thing: its way over the ground until the next frame, in this frame's camera axes.
  std::vector<std::array<double, 3>> velocities;
  Plane level;                  // That which the camera stands on. Its normal points down.
  std::optional<Plane> ground;  // The same, if a hundredth of the image shows it.
};

WorldTruth TruthOf(const World& world, int frame);

// The velocity of the thing that is two thirds of an object, if one is. What is no thing stands.
std::optional<std::array<double, 3>> TrueVelocityOf(const Object& object,
                                                    const Raster<int32_t>& labels,
                                                    const WorldTruth& truth);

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

#endif  // FACET_CORE_EVAL_SYNTHETIC_WORLD_TRUTH_H_
