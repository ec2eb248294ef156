// A partition of disparity in space: each region's plane and a few of its points. It has a camera
// also where the caller gave none.

#ifndef FACET_CORE_SCENE_STEREO_RELIEF_H_
#define FACET_CORE_SCENE_STEREO_RELIEF_H_

#include <optional>
#include <vector>

#include "core/base/context.h"
#include "core/base/eigen.h"
#include "core/fitting/normal_equations.h"
#include "core/regions/describe.h"
#include "facet/calibration.h"

namespace facet {

using Vector3 = Eigen::Vector3d;

// Two sure disparities of one point differ by about this many pixels.
inline constexpr double kDisparityNoise = 0.3;
// With less parallax a point has no depth to speak of.
inline constexpr double kLeastParallax = 3 * kDisparityNoise;

// Parallax is disparity plus the camera's offset, so it is inversely proportional to depth.
struct Sample {
  float x = 0;  // It rounds to a pixel of the image.
  float y = 0;
  float parallax = 0;
};

// What a region adds to the relief.
struct Patch {
  double area_per_sample() const { return area / static_cast<double>(samples.size()); }

  AffineModel parallax;
  Vector3 normal = Vector3::Zero();  // Away from the camera. Zero at infinity.
  double confidence = 0;             // None if it is too far away to have a depth.
  bool fixed = false;                // To the camera. Like a mask, it only hides the scene.
  double area = 0;
  std::vector<Sample> samples;  // Spread evenly over it. At least one.
};

// The camera's axes, turned level.
struct LevelAxes {
  explicit LevelAxes(const Vector3& way_down);

  Vector3 right;
  Vector3 down;
  Vector3 ahead;
};

// For a partition with none: a lens of about 60 degrees. The baseline only sets the scale.
StereoCamera PlausibleCamera(const RatedPartition& partition);

struct Relief {
  // `constant` says that the models have no slopes, so that a slanted plane is a flight of stairs.
  Relief(const RatedPartition& source, const std::optional<StereoCamera>& lens, bool constant,
         Context& context);

  // About `count` points of a region, and at least one.
  std::vector<Sample> SampleRegion(int id, double count) const;
  Vector3 RayAt(double x, double y) const {
    return {(x - camera.cx) / camera.fx, (y - camera.cy) / camera.fy, 1};
  }
  Vector3 PointAt(const Sample& sample) const {
    return camera.fx * camera.baseline / sample.parallax * RayAt(sample.x, sample.y);
  }
  // The component of each pixel's ray along an axis.
  AffineModel RaysAlong(const Vector3& axis) const;
  std::optional<Plane> PlaneWith(AffineModel parallax) const;
  AffineModel ParallaxOf(const Plane& plane) const;

  const RatedPartition& partition;
  bool calibrated;
  StereoCamera camera;
  double area = 0;             // Of all regions.
  std::vector<Patch> patches;  // One for each region.
};

// The least-squares plane through weighted samples.
class PlaneFit {
 public:
  void Add(double x, double y, double parallax, double weight) {
    sums_.Add(weight, {1, x, y}, parallax);
  }
  void Add(const Sample& at, double weight) { Add(at.x, at.y, at.parallax, weight); }
  bool empty() const { return sums_.firmness()[0] <= 0; }
  AffineModel Solve() const;

 private:
  NormalEquations<3> sums_;
};

}  // namespace facet

#endif  // FACET_CORE_SCENE_STEREO_RELIEF_H_
