// How a raw camera maps rays to pixels, in OpenCV's models. It uses only operations that IEEE 754
// rounds exactly, so every CPU gives the same bits.

#ifndef FACET_CORE_GEOMETRY_LENS_H_
#define FACET_CORE_GEOMETRY_LENS_H_

#include <array>
#include <optional>

#include "facet/calibration.h"
#include "facet/result.h"

namespace facet {

// For angles within a right angle of 0. The last bit of std::tan depends on the CPU.
double Tangent(double angle);

class Lens {
 public:
  explicit Lens(const RawCamera& camera);

  // The pixel that sees a direction of the rectified frame. There is none behind the camera, or so
  // far out that the model has folded back and would show the picture a second time.
  std::optional<Point> Project(double x, double y, double z) const;

 private:
  // The distorted radius over the ideal one, whose square is given, on the plane z = 1.
  double RadialGain(double square) const;

  std::array<double, 9> matrix_;
  std::array<double, 9> rotation_;
  bool fisheye_;
  std::array<double, 14> k_ = {};  // k1 k2 p1 p2 k3 k4 k5 k6 s1 s2 s3 s4 tau_x tau_y.
  // A tilted sensor shows the point (u, v) of the plane z = 1 at
  //   (t0 u, t1 u + t2 v) / (t3 u + t4 v + 1).
  std::array<double, 5> tilt_ = {};
  double largest_square_ = 0;  // Of the radii up to which the distorted radius grows.
};

}  // namespace facet

#endif  // FACET_CORE_GEOMETRY_LENS_H_
