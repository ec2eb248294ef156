#include "core/geometry/depth.h"

#include <cmath>
#include <limits>

#include "core/base/simd.h"

namespace facet {

Raster<float> DepthOf(const Raster<float>& disparity, const StereoCamera& camera,
                      Context& context) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  Raster<float> depth(disparity.width(), disparity.height());
  context.ForRows(depth, [&](int y) {
    VectorFor(0, depth.width(), [camera, in = disparity.row(y), out = depth.row(y)](int x) {
      const double parallax = in[x] + camera.disparity_offset;
      out[x] = static_cast<float>(
          Select(parallax <= 0, kInfinity, camera.fx * camera.baseline / parallax));
    });
  });
  return depth;
}

std::optional<Plane> PlaneOf(const AffineModel& disparity, const StereoCamera& camera, View view) {
  // Putting the projection into fx * baseline / Z = disparity(x, y) + disparity_offset gives
  // (a, b, c) . X = fx * baseline, in the frame of the view's own camera.
  const double a = disparity.dx * camera.fx;
  const double b = disparity.dy * camera.fy;
  const double c = disparity.At(CenterColumnOf(camera, view), camera.cy) + camera.disparity_offset;
  if (a == 0 && b == 0 && c <= 0) return std::nullopt;

  const double distance = camera.fx * camera.baseline + a * PositionOf(camera, view);
  const double length = std::copysign(std::sqrt(a * a + b * b + c * c), distance);
  if (!std::isfinite(length) || !std::isfinite(distance / length)) return std::nullopt;
  return Plane{.normal = {a / length, b / length, c / length}, .distance = distance / length};
}

}  // namespace facet
