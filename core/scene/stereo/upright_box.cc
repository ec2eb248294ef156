#include "core/scene/stereo/upright_box.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numbers>
#include <vector>

#include "core/base/simd.h"

namespace facet {
namespace {

constexpr double kSamplesPerBox = 400;
// The share of the points at either end that may be strays, such as a rim that took the depth of
// what is behind it.
constexpr double kStrays = 0.01;
// The most that a face counts for, over its area in the image.
constexpr double kMostForeshortening = 8;

Vector3 Mix(double s, const Vector3& a, double t, const Vector3& b) {
  return {s * a[0] + t * b[0], s * a[1] + t * b[1], s * a[2] + t * b[2]};
}

Vector3 Cross(const Vector3& a, const Vector3& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

Vector3 Unit(const Vector3& v) { return Mix(1 / std::sqrt(Dot(v, v)), v, 0, v); }

// A side that is seen at a slant has few pixels. Counted by those, its far end would be strays.
double AreaInSpace(int id, const Relief& relief) {
  const Patch& patch = relief.patches[id];
  const auto [x, y] = relief.partition.regions[id].centroid;
  const double facing = std::abs(Dot(patch.normal, Unit(relief.PointAt({x, y, 1}))));
  return patch.area / std::max(facing, 1 / kMostForeshortening);
}

struct Extent {
  double low;
  double high;

  double length() const { return high - low; }
};

Extent ExtentWithoutStrays(const Vector3& axis, const std::vector<Vector3>& points) {
  std::vector<double> values(points.size());
  std::ranges::transform(points, values.begin(), [&](const Vector3& p) { return Dot(axis, p); });
  const auto strays = static_cast<ptrdiff_t>(kStrays * static_cast<double>(values.size()));
  const auto past_strays = [&](auto order) {
    std::ranges::partial_sort(values, values.begin() + strays + 1, order);
    return values[strays];
  };
  return {past_strays(std::less()), past_strays(std::greater())};
}

// Turns the axes to the footprint with the shortest perimeter, and returns the angle. The least
// area would not do: where two sides are seen, the box along their diagonal has the same.
double TurnToFit(const std::vector<Vector3>& points, LevelAxes& axes) {
  constexpr int kSteps = 30;  // To either side.
  constexpr double kStep = std::numbers::pi / 4 / kSteps;
  constexpr double kCos = 0.9996573249755573;
  constexpr double kSin = 0.026176948307873153;
  // Half a turn of directions, from 45 degrees to the right. A box uses two that are square.
  constexpr int kDirections = 4 * kSteps + 1;
  std::array<float, kDirections> cosines;
  std::array<float, kDirections> sines;
  std::array<Point, kDirections> turns;
  Point turn = {std::numbers::sqrt2 / 2, -std::numbers::sqrt2 / 2};
  for (int i = 0; i < kDirections; ++i) {
    turns[i] = turn;
    cosines[i] = static_cast<float>(turn.x);
    sines[i] = static_cast<float>(turn.y);
    turn = {kCos * turn.x - kSin * turn.y, kCos * turn.y + kSin * turn.x};
  }
  std::array<float, kDirections> low = {};
  std::array<float, kDirections> high = {};
  Vectorized([&] {
    for (const Vector3& point : points) {
      const Vector3 offset = Mix(1, point, -1, points.front());
      const auto right = static_cast<float>(Dot(axes.right, offset));
      const auto ahead = static_cast<float>(Dot(axes.ahead, offset));
#pragma omp simd
      for (int i = 0; i < kDirections; ++i) {
        const float value = cosines[i] * right + sines[i] * ahead;
        low[i] = Min(low[i], value);
        high[i] = Max(high[i], value);
      }
    }
  });
  const auto perimeter = [&](int i) {
    return high[i] - low[i] + high[i + 2 * kSteps] - low[i + 2 * kSteps];
  };
  int best = kSteps;
  for (int i = 0; i <= 2 * kSteps; ++i) best = perimeter(i) < perimeter(best) ? i : best;
  axes.ahead = Mix(turns[best].x, axes.ahead, -turns[best].y, axes.right);
  axes.right = Cross(axes.down, axes.ahead);
  return (best - kSteps) * kStep;
}

}  // namespace

LevelAxes::LevelAxes(const Vector3& way_down) : down(Unit(way_down)) {
  // To a camera that looks nearly straight down, the top of the image is ahead.
  const Vector3 forward = std::abs(down[2]) < 0.95 ? Vector3{0, 0, 1} : Vector3{0, -down[2], 0};
  right = Unit(Cross(down, forward));
  ahead = Cross(right, down);
}

UprightBox BoxAround(std::span<const int> regions, const Relief& relief, const LevelAxes& axes,
                     const AffineModel& floor) {
  double area = 0;
  for (const int id : regions) area += AreaInSpace(id, relief);
  std::vector<Vector3> points;
  std::vector<Vector3> buried;
  for (const int id : regions) {
    for (const Sample& s : relief.SampleRegion(id, kSamplesPerBox * AreaInSpace(id, relief) / area))
      (s.parallax < floor.At(s.x, s.y) ? buried : points).push_back(relief.PointAt(s));
  }
  // If most are, the thing stands beyond the edge of that ground.
  if (buried.size() > points.size()) points.insert(points.end(), buried.begin(), buried.end());

  const Extent depths = ExtentWithoutStrays({0, 0, 1}, points);
  std::vector<Vector3> kept = points;
  std::erase_if(kept, [&](const Vector3& p) { return p[2] < depths.low || p[2] > depths.high; });
  LevelAxes turned = axes;
  UprightBox box = {.distance = depths.low, .yaw = TurnToFit(kept, turned)};
  int side = 0;
  for (const Vector3& axis : {turned.right, turned.down, turned.ahead}) {
    const Extent extent = ExtentWithoutStrays(axis, points);
    box.size[side++] = extent.length();
    box.center = Mix(1, box.center, (extent.low + extent.high) / 2, axis);
  }
  return box;
}

}  // namespace facet
