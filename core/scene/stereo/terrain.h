// The ground as a height field over its level, which follows camber, slopes and kerbs.

#ifndef FACET_CORE_SCENE_STEREO_TERRAIN_H_
#define FACET_CORE_SCENE_STEREO_TERRAIN_H_

#include <cmath>
#include <optional>

#include "core/base/context.h"
#include "core/base/simd.h"
#include "core/scene/stereo/relief.h"
#include "facet/raster.h"

namespace facet {

// A point as seen from the ground under the camera, in camera heights.
struct Place {
  float right = 0;
  float ahead = 0;
  float height = 0;  // Above the ground beneath it.
};

// What counts as ground and as overhead, in camera heights.
struct Headroom {
  float step = 1.F / 8;
  float clearance = 1.25F;
};

class Terrain {
 public:
  // From pixels to places. It holds all by value, so that loops over it vectorise.
  struct Locator {
    // The ground's height over the level.
    float GroundAt(float right, float ahead) const {
      const float scale = kHalf / (std::sqrt(right * right + ahead * ahead) + kMiddle);
      const float x = Clamp(kHalf + scale * right, 0.F, 2 * kHalf - 0.01F);
      const float y = Clamp(kHalf + scale * ahead, 0.F, 2 * kHalf - 0.01F);
      const int cell = static_cast<int>(y) * kCells + static_cast<int>(x);
      const float across = x - static_cast<float>(static_cast<int>(x));
      const float upper = heights[cell] + across * (heights[cell + 1] - heights[cell]);
      const float lower =
          heights[cell + kCells] + across * (heights[cell + kCells + 1] - heights[cell + kCells]);
      return upper + (y - static_cast<float>(static_cast<int>(y))) * (lower - upper);
    }

    Place At(float x, float y, float parallax) const {
      const float depth = 1 / Max(parallax, 1e-3F);
      const auto along = [=](const float* axis) {
        return depth * (axis[0] + axis[1] * x + axis[2] * y);
      };
      const float to_right = along(rays[0]);
      const float to_ahead = along(rays[1]);
      return {to_right, to_ahead, 1 - along(rays[2]) - GroundAt(to_right, to_ahead)};
    }

    float rays[3][3];  // Right, ahead and down: affine in x and y, and times the parallax.
    const float* heights;
  };

  // Without a `level`, one of a plausible height is assumed along `down`, but nothing is on it.
  Terrain(const Relief& relief, const std::optional<Plane>& level, const Vector3& down,
          Headroom limits);

  Terrain(const Terrain&) = delete;

  const Locator& locator() const { return locator_; }

  bool has_ground;
  LevelAxes axes;
  double camera_height;  // In the relief's lengths.
  Headroom headroom;

 private:
  // The cells lie closer near the camera. Half of them are within kMiddle camera heights.
  static constexpr int kCells = 49;
  static constexpr float kHalf = (kCells - 1) / 2.F;
  static constexpr float kMiddle = 4;

  void Grow(const Relief& relief);

  Raster<float> heights_{kCells, kCells, 0};
  Locator locator_;
};

}  // namespace facet

#endif  // FACET_CORE_SCENE_STEREO_TERRAIN_H_
