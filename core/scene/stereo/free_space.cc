#include "core/scene/stereo/free_space.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>
#include <vector>

namespace facet {
namespace {

// Lengths here are in camera heights.

constexpr int kRaysInHalfTurn = 360;
constexpr double kIncrement = std::numbers::pi / kRaysInHalfTurn;
constexpr float kFar = std::numeric_limits<float>::infinity();
constexpr float kFarthest = 1000;
// What ends a ray: so many pixels, which stand at least for this share of a step's height.
constexpr float kLeastPixels = 3;
constexpr float kLeastSteps = 0.25F;

// The angle to the left of straight ahead, in rays. The library's differs from one CPU to another.
float BearingOf(float right, float ahead) {
  const float ratio =
      Min(std::abs(right), std::abs(ahead)) / Max(Max(std::abs(right), std::abs(ahead)), 1e-9F);
  const float squared = ratio * ratio;
  constexpr auto kUnit = static_cast<float>(1 / kIncrement);
  const float eighth =
      kUnit * ratio *
      (0.9992138F + squared * (-0.3211750F + squared * (0.1462644F - squared * 0.0389865F)));
  const float quarter =
      Select(std::abs(right) > std::abs(ahead), kRaysInHalfTurn / 2.F - eighth, eighth);
  return std::copysign(Select(ahead < 0, kRaysInHalfTurn - quarter, quarter), -right);
}

// One direction over the ground, and where the image shows its points.
struct Ray {
  // In homogeneous pixels.
  Vector3 PixelAt(double range, double rise) const { return (1 - rise) * foot + range * way; }

  // The range from which the level is in view, if it ever is. No parallax means that it is hidden.
  float Start(const Raster<float>& parallax) const {
    const int width = parallax.width();
    const int height = parallax.height();
    double from = 0;
    double to = kFarthest;
    for (const Vector3& side : {Vector3(1, 0, 0), Vector3(0, 1, 0), Vector3(-1, 0, width - 1),
                                Vector3(0, -1, height - 1)}) {
      const double at = -side.dot(foot) / side.dot(way);
      side.dot(way) > 0 ? from = std::max(from, at)
                        : to = std::min(to, side.dot(way) < 0    ? at
                                            : side.dot(foot) < 0 ? 0
                                                                 : to);
    }
    for (; from < to; from += 0.025 * std::max(from, 0.3)) {
      const Vector3 pixel = PixelAt(from, 0);
      if (parallax(Clamp(static_cast<int>(pixel.x() / pixel.z()), 0, width - 1),
                   Clamp(static_cast<int>(pixel.y() / pixel.z()), 0, height - 1)) != 0)
        break;
    }
    return from < to ? static_cast<float>(from) : kFar;
  }

  Point direction;  // To the right and ahead.
  Vector3 foot;
  Vector3 way;
};

// All around, from straight behind by way of the right.
std::vector<Ray> RaysAround(const StereoCamera& camera, const LevelAxes& axes) {
  constexpr double kCos = 0.9999619230641713;
  constexpr double kSin = 0.008726535498373935;
  const Eigen::Matrix3d project{{camera.fx, 0, camera.cx}, {0, camera.fy, camera.cy}, {0, 0, 1}};
  std::vector<Ray> rays;
  for (Point to = {0, -1}; rays.size() < size_t{2} * kRaysInHalfTurn;
       to = {kCos * to.x - kSin * to.y, kCos * to.y + kSin * to.x})
    rays.push_back({to, project * axes.down, project * (to.x * axes.right + to.y * axes.ahead)});
  return rays;
}

// A pixel that speaks against the way being free from its range on.
struct Objection {
  float range;
  float pixels;
  bool drop;
};

// Of each ray. A drop begins where the pixel's line of sight passes the ground.
std::vector<std::vector<Objection>> ObjectionsOf(const Kinds& kinds, const Relief& relief,
                                                 const Terrain& terrain, Context& context) {
  constexpr double kEnoughPixels = 60'000;
  // Only rows are left out, since thin things mostly stand upright.
  const int stride = std::clamp(static_cast<int>(kinds.pixels.size() / kEnoughPixels), 1,
                                1 + kinds.pixels.height() / 64);
  const int width = kinds.pixels.width();
  const auto pixel_size =
      static_cast<float>(relief.camera.baseline / terrain.camera_height / kIncrement);
  std::vector<std::vector<Objection>> objections(size_t{2} * kRaysInHalfTurn);
  // A thing that is in the way has more than a foot.
  const float low = terrain.has_ground ? 0.75F * terrain.headroom.step : -kFar;
  Raster<float> rows(width, 3);
  for (int y = kinds.pixels.height() - 1; y >= 0; y -= stride) {
    context.Poll();
    const uint8_t* kind = kinds.pixels.row(y);
    float* range = rows.row(0);
    float* bearing = rows.row(1);
    float* spread = rows.row(2);
    VectorFor(0, width,
              [=, locator = terrain.locator(), top = terrain.headroom.clearance,
               parallax = kinds.parallax.row(y)](int x) {
                const auto [right, ahead, height] = locator.At(x, y, parallax[x]);
                // As near as the noise may have it.
                const float distance = std::sqrt(right * right + ahead * ahead) * parallax[x] /
                                       (parallax[x] + static_cast<float>(kDisparityNoise));
                const float brink = Select(kind[x] == static_cast<uint8_t>(Kind::kDrop),
                                           distance / (1 - height), kFar);
                range[x] =
                    Select(kind[x] == static_cast<uint8_t>(Kind::kObstacle),
                           Select(Min(height - low, top - height) >= 0, distance, kFar), brink);
                bearing[x] = BearingOf(right, ahead) + kRaysInHalfTurn;
                spread[x] = Min(pixel_size / Max(parallax[x] * distance, 1e-6F), 16.F);
              });
    ForWhere(
        width, [range](int x) { return range[x] < kFarthest; },
        [&](int x) {
          const bool drop = kind[x] == static_cast<uint8_t>(Kind::kDrop);
          // A pixel may be wider than a ray.
          const float half = std::max(spread[x] - 1, 0.F) / 2;
          for (int ray = Round(bearing[x] - half); ray <= Round(bearing[x] + half); ++ray) {
            std::vector<Objection>& list =
                objections[(ray + 2 * kRaysInHalfTurn) % (2 * kRaysInHalfTurn)];
            const bool alike = !list.empty() && list.back().drop == drop &&
                               std::abs(list.back().range - range[x]) < 0.01F * range[x];
            if (!alike) list.push_back({range[x], 0, drop});
            list.back().pixels += static_cast<float>(stride);
          }
        });
  }
  return objections;
}

struct Stop {
  float range = kFar;
  FreeSpace::End end = FreeSpace::End::kUnknown;
};

// The nearest range at which enough pixels object.
Stop FirstObjection(std::vector<Objection> objections, const Relief& relief,
                    const Terrain& terrain) {
  std::ranges::stable_sort(objections, {}, &Objection::range);
  const auto step_pixels =
      static_cast<float>(terrain.headroom.step * relief.camera.fy * relief.camera.fx * kIncrement);
  std::array<float, 2> pixels = {};
  for (const auto [range, count, drop] : objections) {
    float& sum = pixels[drop ? 1 : 0];
    sum += count;
    if (sum >= std::max(kLeastPixels, kLeastSteps * step_pixels / std::sqrt(1 + range * range)))
      return {range, drop ? FreeSpace::End::kDrop : FreeSpace::End::kObstacle};
  }
  return {};
}

// Walks from `start` for as long as the image shows ground where that should be. It steps over a
// gap that is too short to hide a step, or to be hidden by one.
Stop LastGround(const Ray& ray, float start, float limit, const Raster<uint8_t>& kinds,
                const Terrain& terrain) {
  constexpr float kStride = 0.025F;
  const float longest_gap = std::min(terrain.headroom.step, 0.5F);
  Stop stop = {start};
  for (float range = start; range < limit; range += kStride * std::max(range, 1.F)) {
    const float rise = terrain.locator().GroundAt(range * static_cast<float>(ray.direction.x),
                                                  range * static_cast<float>(ray.direction.y));
    const Vector3 pixel = ray.PixelAt(range, rise);
    const double x = pixel.x() / pixel.z() + 0.5;
    const double y = pixel.y() / pixel.z() + 0.5;
    const bool shown = pixel.z() > 0 && x >= 0 && y >= 0 && x < kinds.width() && y < kinds.height();
    const auto kind =
        shown ? static_cast<Kind>(kinds(static_cast<int>(x), static_cast<int>(y))) : Kind::kUnknown;
    if (kind == Kind::kGround) {
      stop = {range};
      continue;
    }
    if (kind == Kind::kObstacle) stop.end = FreeSpace::End::kObstacle;
    if (kind == Kind::kDrop) stop.end = FreeSpace::End::kDrop;
    if (range - stop.range > longest_gap * std::max(range, 1.F)) return stop;
  }
  return {std::max(limit, start)};
}

}  // namespace

FreeSpace FindFreeSpace(const Kinds& kinds, const Relief& relief, const Terrain& terrain,
                        Context& context) {
  const StereoCamera& camera = relief.camera;
  const std::vector<Ray> rays = RaysAround(camera, terrain.axes);
  std::vector<float> starts(rays.size());
  std::ranges::transform(rays, starts.begin(),
                         [&](const Ray& ray) { return ray.Start(kinds.parallax); });
  const float near = std::ranges::min(starts);
  // At the corner of a rolled view, too much of the way lies outside it.
  std::ranges::replace_if(starts, [&](float start) { return start > 2 * near + 1; }, kFar);

  // The fan spans the width of the view, and any further ground that it shows.
  const auto bearing = [&](double x) {
    return kRaysInHalfTurn + BearingOf(static_cast<float>((x - camera.cx) / camera.fx), 1);
  };
  int first = static_cast<int>(std::ceil(bearing(kinds.pixels.width() - 1)));
  int last = std::max(first, static_cast<int>(bearing(0)));
  for (int i = 0; i < std::ssize(starts); ++i) {
    if (starts[i] < kFar) std::tie(first, last) = std::pair(std::min(first, i), std::max(last, i));
  }

  std::vector<std::vector<Objection>> objections = ObjectionsOf(kinds, relief, terrain, context);
  FreeSpace space = {(first - kRaysInHalfTurn) * kIncrement, kIncrement,
                     near < kFar ? near * terrain.camera_height : 0};
  // Any farther, and the noise would hide a step.
  const auto reach = static_cast<float>(camera.fx * camera.baseline / terrain.camera_height *
                                        std::max(terrain.headroom.step, 0.125F) / kDisparityNoise);
  space.ranges.resize(last - first + 1);
  space.ends.resize(space.ranges.size());
  context.ForRanges(last - first + 1, 32, [&](int begin, int end) {
    for (int i = first + begin; i < first + end; ++i) {
      const Stop objection = FirstObjection(std::move(objections[i]), relief, terrain);
      const float limit = std::min(objection.range, reach);
      Stop stop = {0};
      if (starts[i] < kFar) stop = LastGround(rays[i], starts[i], limit, kinds.pixels, terrain);
      // Without a ground, the thing that fills the bottom of the view is the nearest that is seen.
      const bool fills = !terrain.has_ground && stop.end == FreeSpace::End::kObstacle;
      if (objection.range < kFar && (stop.range >= objection.range || fills)) {
        stop = objection;
      } else if (stop.range <= starts[i]) {
        stop.range = 0;
      }
      space.ranges[i - first] = stop.range * terrain.camera_height;
      space.ends[i - first] = stop.end;
    }
  });
  return space;
}

}  // namespace facet
