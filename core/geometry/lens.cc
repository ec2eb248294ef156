#include "core/geometry/lens.h"

#include <algorithm>
#include <cmath>

namespace facet {
namespace {

// atan(r) / r, from the square of r. The last bit of std::atan depends on the CPU.
double ArcOverTangent(double square) {
  // Three halvings of the angle bring its tangent under 0.2, where the series is quick.
  double ratio = 1;
  for (int i = 0; i < 3; ++i) {
    const double shrink = 1 / (1 + std::sqrt(1 + square));
    square *= shrink * shrink;
    ratio *= 2 * shrink;
  }
  double series = 0;
  for (int n = 15; n > 0; n -= 2) series = 1.0 / n - square * series;
  return ratio * series;
}

}  // namespace

double Tangent(double angle) {
  double fraction = 25;  // Lambert's continued fraction, from its tail.
  for (int n = 23; n > 0; n -= 2) fraction = n - angle * angle / fraction;
  return angle / fraction;
}

Lens::Lens(const RawCamera& camera)
    : matrix_(camera.matrix), rotation_(camera.rotation), fisheye_(camera.fisheye) {
  std::copy_n(camera.distortion.begin(), std::min(camera.distortion.size(), k_.size()), k_.begin());
  const double tan_x = Tangent(k_[12]);
  const double tan_y = Tangent(k_[13]);
  const double secant_x = std::sqrt(1 + tan_x * tan_x);
  tilt_ = {std::sqrt(1 + tan_y * tan_y), -tan_x * tan_y, secant_x, tan_y * secant_x, -tan_x};
  // The model ends where the distorted radius falls, or races towards a pole. Fitted rational
  // models often have a pole and a zero almost at one radius, so that must last for some steps.
  constexpr double kStep = 1.005;
  constexpr int kSteps = 2450;  // To within a hundredth of a degree of the image plane.
  double radius = 0.05;
  double reached = 0;
  int wild_steps = 0;
  for (int i = 0; i < kSteps && wild_steps < 3; ++i, radius *= kStep) {
    const double distorted = radius * RadialGain(radius * radius);
    const bool steady = distorted > reached && distorted < reached * kStep * kStep * kStep;
    wild_steps = steady ? 0 : wild_steps + 1;
    if (steady) largest_square_ = radius * radius;
    reached = distorted;
  }
}

double Lens::RadialGain(double square) const {
  if (fisheye_) {
    const double ratio = ArcOverTangent(square);
    const double t = ratio * ratio * square;
    return ratio * (1 + t * (k_[0] + t * (k_[1] + t * (k_[2] + t * k_[3]))));
  }
  return (1 + square * (k_[0] + square * (k_[1] + square * k_[4]))) /
         (1 + square * (k_[5] + square * (k_[6] + square * k_[7])));
}

std::optional<Point> Lens::Project(double x, double y, double z) const {
  const auto unrotated = [&](int axis) {
    return rotation_[axis] * x + rotation_[3 + axis] * y + rotation_[6 + axis] * z;
  };
  const double forward = unrotated(2);
  const double a = unrotated(0) / forward;
  const double b = unrotated(1) / forward;
  const double square = a * a + b * b;
  if (!(forward > 0 && square <= largest_square_)) return std::nullopt;

  const double gain = RadialGain(square);
  double u = a * gain;
  double v = b * gain;
  if (!fisheye_) {
    u += 2 * k_[2] * a * b + k_[3] * (square + 2 * a * a) + square * (k_[8] + square * k_[9]);
    v += 2 * k_[3] * a * b + k_[2] * (square + 2 * b * b) + square * (k_[10] + square * k_[11]);
  }
  const double w = tilt_[3] * u + tilt_[4] * v + 1;
  if (!(w > 0)) return std::nullopt;
  v = (tilt_[1] * u + tilt_[2] * v) / w;
  u = tilt_[0] * u / w;
  return Point{matrix_[0] * u + matrix_[1] * v + matrix_[2], matrix_[4] * v + matrix_[5]};
}

}  // namespace facet
