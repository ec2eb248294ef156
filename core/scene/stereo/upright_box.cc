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

// A side that is seen at a slant has few pixels. Counted by those, its far end would be strays.
double AreaInSpace(int id, const Relief& relief) {
  const Patch& patch = relief.patches[id];
  const auto [x, y] = relief.partition.regions[id].centroid;
  const double facing = std::abs(patch.normal.dot(relief.RayAt(x, y).normalized()));
  return (0.01 + patch.confidence) * patch.area / std::max(facing, 1 / kMostForeshortening);
}

struct Extent {
  double low;
  double high;

  double length() const { return high - low; }
};

Extent ExtentWithoutStrays(const Vector3& axis, const std::vector<Vector3>& points) {
  std::vector<double> values(points.size());
  std::ranges::transform(points, values.begin(), [&](const Vector3& p) { return axis.dot(p); });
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
      const Vector3 offset = point - points.front();
      const auto right = static_cast<float>(axes.right.dot(offset));
      const auto ahead = static_cast<float>(axes.ahead.dot(offset));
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
  axes.ahead = turns[best].x * axes.ahead - turns[best].y * axes.right;
  axes.right = axes.down.cross(axes.ahead);
  return (best - kSteps) * kStep;
}

}  // namespace

void MeasureBox(const Kinds& kinds, const Relief& relief, LevelAxes axes, Object& object) {
  double area = 0;
  for (const int id : object.regions) area += AreaInSpace(id, relief);
  const double count = std::min(kSamplesPerBox, static_cast<double>(object.area));
  std::vector<Vector3> points;
  std::vector<Vector3> others;
  for (const int id : object.regions) {
    for (const Sample& s : relief.SampleRegion(id, count * AreaInSpace(id, relief) / area)) {
      const int x = Round(s.x);
      const int y = Round(s.y);
      const auto kind = static_cast<Kind>(kinds.pixels(x, y));
      const bool solid = relief.partition.confidence(x, y) >= 128
                             ? kind == Kind::kObstacle || kind == Kind::kOverhead
                             : kind == Kind::kUnknown && relief.patches[id].confidence >= 0.5;
      (solid ? points : others).push_back(relief.PointAt(s));
    }
  }
  if (points.empty()) points = std::move(others);

  const Extent depths = ExtentWithoutStrays({0, 0, 1}, points);
  std::vector<Vector3> kept = points;
  std::erase_if(kept, [&](const Vector3& p) { return p.z() < depths.low || p.z() > depths.high; });
  object.distance = depths.low;
  object.yaw = TurnToFit(kept, axes);
  auto center = Vector3::Map(object.center.emplace().data());
  for (auto* side = object.size.emplace().data();
       const Vector3& axis : {axes.right, axes.down, axes.ahead}) {
    const Extent extent = ExtentWithoutStrays(axis, points);
    *side++ = extent.length();
    center += (extent.low + extent.high) / 2 * axis;
  }
}

}  // namespace facet
