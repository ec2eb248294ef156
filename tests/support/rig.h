// A raw stereo camera in front of a slanted wall, rendered ray by ray.

#ifndef FACET_TESTS_SUPPORT_RIG_H_
#define FACET_TESTS_SUPPORT_RIG_H_

#include <array>
#include <functional>

#include "core/geometry/depth.h"
#include "facet/calibration.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet::test {

using Vector = std::array<double, 3>;
using Matrix = std::array<double, 9>;

inline constexpr int kRigWidth = 160;
inline constexpr int kRigHeight = 120;
inline constexpr double kRigBaseline = 0.2;
inline constexpr Plane kWall = {.normal = {0.36, 0.48, 0.8}, .distance = 2};

inline double Dot(const Vector& a, const Vector& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

// Turns about Z and then about Y.
Matrix Turn(double yaw, double roll);

// Toed in by seven degrees, and rolled against each other.
Calibration Rig(bool fisheye);

// Where a ray from (origin, 0, 0) meets the wall.
Vector HitWall(double origin, const Vector& ray);

// From that view's position. `ray` gives the direction that a pixel sees.
Image RenderWall(View view, const std::function<Vector(int x, int y)>& ray);

// The wall through that camera's lens.
Image RawView(const Calibration& rig, View view);

}  // namespace facet::test

#endif  // FACET_TESTS_SUPPORT_RIG_H_
