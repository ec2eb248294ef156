// Undistorts and rectifies raw views. The calibrations here must have raw cameras.

#ifndef FACET_CORE_GEOMETRY_RECTIFY_H_
#define FACET_CORE_GEOMETRY_RECTIFY_H_

#include <array>
#include <optional>

#include "core/base/context.h"
#include "core/geometry/depth.h"
#include "facet/calibration.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

// For angles within a right angle of 0. The last bit of std::tan depends on the CPU.
double Tangent(double angle);

// How a raw camera maps rays to pixels, in OpenCV's models. It uses only operations that IEEE 754
// rounds exactly, so every CPU gives the same bits.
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

// Where a rectified pixel lies in the raw view, if that shows it.
struct RawPosition {
  float x = -1;
  float y = -1;

  bool shown() const { return x > -1; }
};

// From the pixels of a rectified view to positions in the raw one, which has the given size.
class RawLocator {
 public:
  RawLocator(const Calibration& calibration, View view, int width, int height);

  RawPosition At(double x, double y) const;

 private:
  StereoCamera camera_;
  double center_column_;
  Lens lens_;
  int width_;
  int height_;
};

// The same rig, with rectified views of this size that span `degrees` from side to side.
Calibration WithFieldOfView(Calibration calibration, double degrees, int width, int height);

// It depends on no image, so one map serves all frames of a camera.
Raster<RawPosition> RectificationMap(const Calibration& calibration, View view, int width,
                                     int height, Context& context);

// The rectified view, by a map for the raw one's size. Where the raw view has no pixel, or a masked
// one, it is black and masked; with no such place its mask is empty.
Image Remap(const Image& raw, const Raster<RawPosition>& map, Context& context);

}  // namespace facet

#endif  // FACET_CORE_GEOMETRY_RECTIFY_H_
