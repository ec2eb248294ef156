#include "core/geometry/depth.h"

#include <cmath>
#include <limits>

#include "core/base/simd.h"
#include "core/image/filters.h"

namespace facet {

Raster<float> DepthOf(const Raster<float>& disparity, const StereoCamera& camera,
                      Context& context) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  const auto depth = [camera](float value) {
    const double parallax = value + camera.disparity_offset;
    return static_cast<float>(
        Select(parallax <= 0, kInfinity, camera.fx * camera.baseline / parallax));
  };
  return Map(context, depth, disparity);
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
