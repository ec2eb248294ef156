// What a solve returns: a field, its partition into regions, the things that those make up, and a
// summary of the run.

#ifndef FACET_RESULT_H_
#define FACET_RESULT_H_

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "facet/calibration.h"
#include "facet/options.h"
#include "facet/raster.h"

namespace facet {

// One component of a region's field: offset + dx * x + dy * y.
struct AffineModel {
  double offset = 0;
  double dx = 0;
  double dy = 0;

  double At(double x, double y) const { return offset + dx * x + dy * y; }
  friend bool operator==(const AffineModel&, const AffineModel&) = default;
};

// The pixels from (x, y) to (x + width - 1, y + height - 1).
struct Box {
  int x = 0;
  int y = 0;
  int width = 0;
  int height = 0;

  friend bool operator==(const Box&, const Box&) = default;
};

struct Point {
  double x = 0;
  double y = 0;

  friend bool operator==(const Point&, const Point&) = default;
};

// A closed polygon along pixel edges, so its coordinates end in .5. The last corner leads back to
// the first.
using Ring = std::vector<Point>;

// The points X with normal . X = distance, in the left camera's optical frame.
struct Plane {
  std::array<double, 3> normal = {};  // Of unit length.
  double distance = 0;                // In metres, at least 0.

  friend bool operator==(const Plane&, const Plane&) = default;
};

struct Neighbor {
  int id = 0;
  int64_t shared_length = 0;  // The number of pixel edges on the common boundary.
  // For disparity: the id of whichever of the two is in front, unless they meet without a step.
  std::optional<int> front_id;

  friend bool operator==(const Neighbor&, const Neighbor&) = default;
};

// A 4-connected set of pixels on which the field follows one model.
struct Region {
  int id = 0;  // Its label, and its index in Result::regions.
  int64_t area = 0;
  Box box;
  Point centroid;
  double confidence = 0;            // The mean over its pixels, from 0 to 1.
  std::vector<AffineModel> model;   // One for each component of the field.
  std::vector<Neighbor> neighbors;  // By rising id.
  std::vector<Ring>
      outline;  // The outer ring, clockwise as displayed; then the holes, the other way.
  std::optional<Plane> plane;       // With a calibration, unless it lies at infinity.
  std::optional<int64_t> track_id;  // In a sequence: that of the earlier region it goes on from.
  // The mean distance in pixels from its model to its matches, which count by how far they are
  // trusted. Where none is, to the matcher's guesses.
  double fit_error = 0;

  friend bool operator==(const Region&, const Region&) = default;
};

// Regions that lie in one plane, also where something in front parts them.
struct Surface {
  int id = 0;                // Its index in Result::surfaces.
  std::vector<int> regions;  // By rising id.
  int64_t area = 0;
  std::optional<Plane> plane;  // With a calibration, unless it lies at infinity.

  friend bool operator==(const Surface&, const Surface&) = default;
};

// The floor, road or table that things stand on.
struct Ground {
  std::vector<int> regions;  // By rising id.
  // With a calibration. Its normal points down, and its distance is the camera's height.
  std::optional<Plane> plane;
  double confidence = 0;  // The chance that the camera stands on this level: from 0.5 to 1.

  friend bool operator==(const Ground&, const Ground&) = default;
};

// What a pixel shows, by its height above the ground beneath it.
enum class Kind : uint8_t { kUnknown, kGround, kObstacle, kOverhead, kDrop };

// How far the way is seen to be free, along rays that start on the ground under the camera.
struct FreeSpace {
  enum class End { kObstacle, kDrop, kUnknown };

  // Ray i runs angle_min + i * angle_increment radians to the left of straight ahead.
  double angle_min = 0;
  double angle_increment = 0;
  double near = 0;             // Nearer ground lies under the view, and is not vouched for.
  std::vector<double> ranges;  // Finite. Like `near`, in metres over the ground.
  std::vector<End> ends;       // What ends each ray.

  friend bool operator==(const FreeSpace&, const FreeSpace&) = default;
};

// For disparity, a thing that stands in the way or hangs overhead. For flow, a thing that moves by
// itself.
struct Object {
  int id = 0;                // One more than its index in Result::objects.
  std::vector<int> regions;  // By rising id. None of them is in another object.
  int64_t area = 0;
  Box box;
  double confidence = 0;            // The mean over its pixels, from 0 to 1.
  std::optional<int64_t> track_id;  // In a sequence: this thing's own, and never another's.
  std::optional<Point> motion;      // For flow: its mean in pixels, less the camera's.

  // For disparity with a calibration, in metres: the Z of its near side, and the box around what is
  // seen of it. That stands upright on the ground, and has a width, a height and a length.
  std::optional<double> distance;
  std::optional<std::array<double, 3>> center;
  std::optional<std::array<double, 3>> size;
  // The turn from straight ahead to the box's length, to the left as seen from above. In radians,
  // and at most a quarter of pi either way.
  std::optional<double> yaw;

  // In a stereo clip with a calibration, after its first step. The velocity is over the ground, in
  // metres a step; the speed, where the frames have times, in metres a second.
  std::optional<bool> moving;
  std::optional<std::array<double, 3>> velocity;
  std::optional<double> speed;

  std::optional<bool> wall;  // For disparity: whether it is a wall, a hedge or a facade.
  // With `moving`, which is true from a probability of 0.5. The error is one standard deviation of
  // the velocity, in metres a step.
  std::optional<double> moving_probability;
  std::optional<double> velocity_error;

  friend bool operator==(const Object&, const Object&) = default;
};

struct CameraMotion {
  // For flow, row by row: takes the still background's pixels (x, y, 1) to the second image.
  std::optional<std::array<double, 9>> homography;

  // For a stereo clip: this frame's camera in the frame of the one before, so that a point p here
  // was at rotation * p + translation there. Row by row, and in metres.
  std::optional<std::array<double, 9>> rotation;
  std::optional<std::array<double, 3>> translation;
  std::optional<double> confidence;  // Of those two, from 0 to 1. Under a half they are a guess.

  friend bool operator==(const CameraMotion&, const CameraMotion&) = default;
};

struct StageTime {
  std::string name;
  double ms = 0;
};

// Something about the inputs that makes the result doubtful.
struct Warning {
  std::string code;     // Stable, such as VIEWS_SWAPPED.
  std::string message;  // The cause and the cure.
};

struct Summary {
  double solve_ms = 0;  // Wall time from decoded pixels to the finished result.
  double energy = 0;    // Of the returned field, in the preset's own model.
  std::vector<StageTime> stages;
  // The values really used, a found range among them. Given again, they yield the same result.
  Options options;
  std::vector<Warning> warnings;
  std::string version;  // Of the solver that made the result.
};

// The label of a pixel that a mask leaves out. Its field and depth are NaN.
inline constexpr int32_t kMaskedLabel = -1;

struct Result {
  Field field;             // Its region's model at every pixel, or NaN under `min_confidence`.
  Raster<int32_t> labels;  // 0 to regions.size() - 1, or kMaskedLabel.
  // Over 255, the probability that the value is right: within 1 px, or 5% of its length if that is
  // more. Under the paper's two presets it only ranks the pixels.
  Raster<uint8_t> confidence;
  Raster<uint8_t> occlusion;    // 255 where the second image does not show the point, else 0.
  std::vector<Region> regions;  // The largest first.
  Summary summary;

  // With a calibration.
  std::optional<StereoCamera> camera;
  // Z in metres; infinite for a point at or past infinity. NaN where the field is, and beyond
  // `max_depth`.
  Raster<float> depth;
  std::vector<Image> rectified;  // With Options::rectify: the left and the right view.

  // Under every preset but the paper's two.
  std::vector<Surface> surfaces;  // For disparity. The largest first.
  std::optional<Ground> ground;   // For disparity, if there is one.
  std::vector<Object> objects;    // For disparity the nearest first, and for flow the largest.

  // For flow under those presets, and for a stereo clip with a calibration after its first step.
  std::optional<CameraMotion> camera_motion;
  // For those steps of a stereo clip: the way from each pixel to where its point was in the frame
  // before.
  Field flow_to_previous;
  // In a clip whose frames have times: that of the frame whose pixels these are, in seconds.
  std::optional<double> time;

  // For disparity, under every preset but the paper's two.
  Raster<uint8_t> kinds;                // Each pixel's Kind; unknown where it is masked.
  std::optional<FreeSpace> free_space;  // With a calibration.

  // The shape of the field, also where it was not chosen.
  int width = 0;
  int height = 0;
  int component_count = 0;
};

}  // namespace facet

#endif  // FACET_RESULT_H_
