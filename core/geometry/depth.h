// From disparity to metres: depths, points and planes, in the rectified left camera's frame.

#ifndef FACET_CORE_GEOMETRY_DEPTH_H_
#define FACET_CORE_GEOMETRY_DEPTH_H_

#include <array>
#include <optional>

#include "core/base/context.h"
#include "facet/calibration.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

// The view whose pixels index a field. For the right one, right(x, y) shows left(x + d, y).
enum class View { kLeft, kRight };

// The column of that view's principal point.
inline double CenterColumnOf(const StereoCamera& camera, View view) {
  return view == View::kLeft ? camera.cx : camera.cx + camera.disparity_offset;
}

// Where that view's camera lies on the X axis.
inline double PositionOf(const StereoCamera& camera, View view) {
  return view == View::kLeft ? 0 : camera.baseline;
}

// Z, for either view. NaN stays NaN, and a point at or past infinity gets +inf.
Raster<float> DepthOf(const Raster<float>& disparity, const StereoCamera& camera, Context& context);

// The point that a pixel shows.
inline std::array<double, 3> PointOf(double x, double y, double depth, const StereoCamera& camera,
                                     View view) {
  return {PositionOf(camera, view) + depth * (x - CenterColumnOf(camera, view)) / camera.fx,
          depth * (y - camera.cy) / camera.fy, depth};
}

// The plane that has this disparity. There is none if every pixel is at or past infinity.
std::optional<Plane> PlaneOf(const AffineModel& disparity, const StereoCamera& camera, View view);

}  // namespace facet

#endif  // FACET_CORE_GEOMETRY_DEPTH_H_
