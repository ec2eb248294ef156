// What each pixel of a world is to a robot.

#ifndef FACET_TESTS_WORLDS_WORLD_TRUTH_H_
#define FACET_TESTS_WORLDS_WORLD_TRUTH_H_

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/eval/synthetic/world.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

// Takes a point p to rotation * p + translation.
struct RigidMotion {
  std::array<double, 9> rotation = {};  // Row by row.
  std::array<double, 3> translation = {};
};

// The left camera of `frame` in the coordinates of that of `reference`.
RigidMotion CameraIn(const World& world, int reference, int frame);

// The height of the highest floor at a place, be it a box or the ground; or minus infinity.
double FloorAt(const World& world, Spot spot);

struct WorldTruth {
  static constexpr double kStep = 0.125;  // In camera heights, as the clearance is.
  static constexpr double kClearance = 1.25;
  enum : uint8_t { kUnknown, kGround, kObstacle, kOverhead, kDrop };  // The values of Kind.

  std::array<double, 3> PointAt(int x, int y, const StereoCamera& camera) const;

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

}  // namespace facet

#endif  // FACET_TESTS_WORLDS_WORLD_TRUTH_H_
