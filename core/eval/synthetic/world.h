// Boxes on a ground, filmed by a stereo camera that moves: clips whose geometry is known in metres.
// Rendering is deterministic and free of noise.
//
// The world has the axes of a level camera at its origin: x runs right, y down and z ahead. The
// ground is y = 0. Angles are in radians, and a yaw turns to the left as seen from above.

#ifndef FACET_CORE_EVAL_SYNTHETIC_WORLD_H_
#define FACET_CORE_EVAL_SYNTHETIC_WORLD_H_

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "core/eval/synthetic/texture.h"
#include "core/geometry/depth.h"
#include "facet/calibration.h"
#include "facet/raster.h"

namespace facet {

// A place on the ground, or the way from one to another.
struct Spot {
  double x = 0;
  double z = 0;
};

struct WorldBox {
  enum class Role { kThing, kWall, kFloor };  // A floor is walked on, and does not travel.

  Spot position;                           // Of the middle of its base.
  std::array<double, 3> size = {1, 1, 1};  // Width, height and length.
  double yaw = 0;
  Texture texture;  // Each box and each face has its own pattern, even with the same seed.
  // How far from `position` it is in each frame.
  std::function<Spot(int frame)> travel = [](int) { return Spot{}; };
  double lift = 0;   // The height of the middle of its base. Below 0 it is sunk.
  double pitch = 0;  // About that point, after the yaw. It raises the far end.
  Role role = Role::kThing;
  bool joined = false;       // It is a part of the same thing as the box before it.
  bool fixed = false;        // To the camera: it stays in the view where it is in frame 0.
  bool blank_sides = false;  // Its left and right faces have no pattern.
};

// Of the left camera, which is turned by the yaw, then the pitch, then the roll.
struct CameraPose {
  Spot position;
  double height = 1.5;
  double yaw = 0;
  double pitch = 0;  // Downwards.
  double roll = 0;   // Clockwise, as seen from behind.

  std::array<double, 9> Rotation() const;  // From its axes into the world's, row by row.
};

struct World {
  // The labels of what is no box.
  static constexpr int32_t kGround = -1;
  static constexpr int32_t kBackdrop = -2;
  // A backdrop at this distance is a sky: no baseline or drive shifts it.
  static constexpr double kSkyDistance = 1e6;

  int width = 240;
  int height = 160;
  StereoCamera camera = {.fx = 200, .fy = 200, .cx = 119.5, .cy = 79.5, .baseline = 0.3};
  std::function<CameraPose(int frame)> pose = [](int) { return CameraPose{}; };
  std::optional<Texture> ground = Texture{.color = {0.45F, 0.43F, 0.4F}};
  // The backdrop is a cube around the origin, with walls this far away. The camera stays inside.
  double backdrop_distance = 60;
  Texture backdrop = {.color = {0.5F, 0.58F, 0.68F}};
  std::vector<WorldBox> boxes;
  double mirror = 0;  // The share of the ground's light that is a reflection of what is above it.

  // Red, green and blue, rounded to 8 bits.
  Image Render(int frame, View view = View::kLeft) const;

  // The truth at the centres of the left view's pixels, also where the other image hides the point.
  Field Disparity(int frame) const;
  Field Flow(int frame, int to_frame) const;  // NaN for a point that ends behind the camera.
  Raster<int32_t> Labels(int frame) const;    // Indices into `boxes`, kGround or kBackdrop.

  // The middle of a box, in the coordinates of that frame's left camera.
  std::array<double, 3> CenterOf(int box, int frame) const;
};

}  // namespace facet

#endif  // FACET_CORE_EVAL_SYNTHETIC_WORLD_H_
