#include "tests/support/rig.h"

#include <cmath>
#include <vector>

#include "core/eval/synthetic/texture.h"

namespace facet::test {
namespace {

Vector Times(const Matrix& m, const Vector& v) {
  return {Dot({m[0], m[1], m[2]}, v), Dot({m[3], m[4], m[5]}, v), Dot({m[6], m[7], m[8]}, v)};
}

// The direction that a raw pixel sees: the lens model, inverted by iteration.
Vector RayOf(const RawCamera& camera, int x, int y) {
  const std::vector<double>& k = camera.distortion;
  const double u = (x - camera.matrix[2]) / camera.matrix[0];
  const double v = (y - camera.matrix[5]) / camera.matrix[4];
  double a = u;
  double b = v;
  for (int i = 0; i < 20; ++i) {
    const double s = a * a + b * b;
    if (camera.fisheye) {
      const double gain = 1 + s * (k[0] + s * (k[1] + s * (k[2] + s * k[3])));
      a = u / gain;
      b = v / gain;
    } else {
      const double gain = 1 + k[0] * s + k[1] * s * s;
      const double ab = a * b;
      a = (u - 2 * k[2] * ab - k[3] * (s + 2 * a * a)) / gain;
      b = (v - 2 * k[3] * ab - k[2] * (s + 2 * b * b)) / gain;
    }
  }
  const double angle = std::hypot(a, b);
  const double z = camera.fisheye && angle > 0 ? angle / std::tan(angle) : 1;
  return Times(camera.rotation, {a, b, z});
}

}  // namespace

Matrix Turn(double yaw, double roll) {
  const double c = std::cos(yaw);
  const double s = std::sin(yaw);
  const double p = std::cos(roll);
  const double q = std::sin(roll);
  return {c * p, -c * q, s, q, p, 0, -s * p, s * q, c};
}

Calibration Rig(bool fisheye) {
  const RawCamera left = {
      {155, 0, 81, 0, 153, 58, 0, 0, 1}, {-0.2, 0.04, 0.004, -0.003}, fisheye, Turn(0.06, 0.03)};
  const RawCamera right = {
      {149, 0, 77, 0, 151, 63, 0, 0, 1}, {-0.15, 0.02, -0.002, 0.005}, fisheye, Turn(-0.06, -0.02)};
  return {.rectified = {150, 150, 78, 61, kRigBaseline, 4}, .raw = std::array{left, right}};
}

Vector HitWall(double origin, const Vector& ray) {
  const double t = (kWall.distance - kWall.normal[0] * origin) / Dot(kWall.normal, ray);
  return {origin + t * ray[0], t * ray[1], t * ray[2]};
}

Image RenderWall(View view, const std::function<Vector(int x, int y)>& ray) {
  Image image = {.channels = {Raster<float>(kRigWidth, kRigHeight)}};
  for (int y = 0; y < kRigHeight; ++y) {
    for (int x = 0; x < kRigWidth; ++x) {
      const Vector p = HitWall(view == View::kLeft ? 0 : kRigBaseline, ray(x, y));
      image.channels[0](x, y) = Texture{.seed = 3}.At({90 * p[0] / p[2], 90 * p[1] / p[2]})[0];
    }
  }
  return image;
}

Image RawView(const Calibration& rig, View view) {
  const RawCamera& camera = rig.raw.value()[view == View::kLeft ? 0 : 1];
  return RenderWall(view, [&](int x, int y) { return RayOf(camera, x, y); });
}

}  // namespace facet::test
