// A disparity result as the search for things sees it: a few points of each region, and the steps
// between regions. It has a camera also where the result has none.

#ifndef FACET_CORE_SCENE_STEREO_RELIEF_H_
#define FACET_CORE_SCENE_STEREO_RELIEF_H_

#include <array>
#include <optional>
#include <vector>

#include "core/base/context.h"
#include "core/geometry/depth.h"
#include "core/regions/moments.h"
#include "core/scene/found_scene.h"

namespace facet {

using Vector3 = std::array<double, 3>;

inline double Dot(const Vector3& a, const Vector3& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

// Two sure disparities of one point differ by about this many pixels.
inline constexpr double kDisparityNoise = 0.4;

// Parallax is disparity plus the camera's offset, so it is inversely proportional to depth.
struct Sample {
  double x = 0;
  double y = 0;
  double parallax = 0;
};

// What a region adds to the relief.
struct Patch {
  AffineModel parallax;
  Vector3 normal = {};  // Away from the camera. Zero at infinity.
  bool sure = false;    // It is more likely right than wrong, and near enough to have a depth.
  int motion = 0;       // See StereoSceneSettings.
  double area = 0;
  std::vector<Sample> samples;  // Spread evenly over it. At least one.

  double area_per_sample() const { return area / static_cast<double>(samples.size()); }
  // The share of it that is within the noise, plus `slack` times its depth, of a plane.
  double ShareOn(const AffineModel& plane, double slack) const;
};

// Where two regions touch. A step is the gap in depth beyond the noise, over the farther depth.
struct Contact {
  int a = 0;
  int b = 0;
  double length = 0;
  double step = 0;   // Summed over the length, like the next.
  double lead = 0;   // The step, but negative where b is in front.
  double flush = 0;  // The length along which there is next to no step.
};

// For a result with none: a lens of about 60 degrees. The baseline only sets the scale, which
// nothing depends on.
StereoCamera PlausibleCamera(const RatedPartition& partition);

struct Relief {
  // `constant` says that the models have no slopes, so that a slanted plane is a flight of stairs.
  Relief(const RatedPartition& source, const std::optional<StereoCamera>& lens, bool constant,
         Context& context);

  // About `count` points of a region, and at least one.
  std::vector<Sample> SampleRegion(int id, double count) const;
  Vector3 PointAt(const Sample& sample) const;
  std::optional<Plane> PlaneWith(AffineModel parallax) const;
  // How many of the image's four sides a box reaches.
  int SidesReached(const Box& box) const;
  // How much of its rim lies on them.
  int LengthCut(const Box& box) const;

  const RatedPartition& partition;
  bool calibrated;
  StereoCamera camera;
  double area;                 // Of all regions.
  std::vector<Patch> patches;  // One for each region.
  std::vector<Contact> contacts;
};

// The least-squares plane through weighted samples.
class PlaneFit {
 public:
  void Add(const Sample& sample, double weight);
  void Add(const Patch& patch);
  bool empty() const { return sums_.w <= 0; }
  AffineModel Solve() const;

 private:
  Moments sums_;
};

}  // namespace facet

#endif  // FACET_CORE_SCENE_STEREO_RELIEF_H_
