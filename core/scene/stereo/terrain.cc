#include "core/scene/stereo/terrain.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

#include "core/base/math.h"
#include "core/scene/judge.h"

namespace facet {
namespace {

constexpr double kSteepestGround = 0.2;  // As a slope: 11 degrees.

// For a camera that sees no ground: a third of the way to what it does see.
double PlausibleHeight(const Relief& relief) {
  double parallax = kLeastParallax;
  double area = 1;
  for (const Patch& patch : relief.patches) {
    parallax += patch.confidence * patch.area * patch.samples[patch.samples.size() / 2].parallax;
    area += patch.confidence * patch.area;
  }
  return relief.camera.fx * relief.camera.baseline * area / parallax / 3;
}

// A point of a region that is level enough to be ground.
struct Footing {
  int region;
  float height;  // Over the level.
  float weight;
};

}  // namespace

Terrain::Terrain(const Relief& relief, const std::optional<Plane>& level, const Vector3& down,
                 Headroom limits)
    : has_ground(level.has_value()),
      axes(level ? Vector3(level->normal.data()) : down),
      camera_height(level ? level->distance : PlausibleHeight(relief)),
      headroom(limits),
      locator_{.heights = heights_.data()} {
  const double unit = relief.camera.fx * relief.camera.baseline / camera_height;
  for (int i = 0; const Vector3& axis : {axes.right, axes.ahead, axes.down}) {
    const auto [offset, dx, dy] = relief.RaysAlong(unit * axis);
    std::ranges::copy(Narrowed(std::array{offset, dx, dy}), locator_.rays[i++]);
  }
  if (level) Grow(relief);
}

// From the camera outwards, each cell starts at the height of those before it. It follows the
// regions that are within a step of that or were ground before, but only at a gentle slope.
void Terrain::Grow(const Relief& relief) {
  std::vector<std::vector<Footing>> footings(heights_.size());
  const double least_level = 1 / std::sqrt(1 + Square(kSteepestGround));
  for (int id = 0; id < std::ssize(relief.patches); ++id) {
    const Patch& patch = relief.patches[id];
    if (patch.confidence == 0 || patch.normal.dot(axes.down) < least_level) continue;
    for (const auto [x, y, parallax] : patch.samples) {
      const auto [right, ahead, height] = locator_.At(x, y, parallax);
      const float scale = kHalf / (std::sqrt(right * right + ahead * ahead) + kMiddle);
      footings[Round(kHalf + scale * ahead) * kCells + Round(kHalf + scale * right)].push_back(
          {id, height, static_cast<float>(patch.confidence)});
    }
  }

  static const auto kOutwards = [] {
    std::array<int, size_t{kCells} * kCells> cells;
    std::iota(cells.begin(), cells.end(), 0);
    std::ranges::stable_sort(cells, {}, [](int cell) {
      return Square(cell % kCells - kCells / 2) + Square(cell / kCells - kCells / 2);
    });
    return cells;
  }();
  Raster<float> certainty(kCells, kCells, 0);  // It stays 0 until a cell's turn.
  std::vector<bool> was_ground(relief.patches.size());
  for (const int cell : kOutwards) {
    const int x = cell % kCells;
    const int y = cell / kCells;
    float expected = 0;
    float known = 1e-9F;
    for (int j = std::max(y - 1, 0); j <= std::min(y + 1, kCells - 1); ++j) {
      for (int i = std::max(x - 1, 0); i <= std::min(x + 1, kCells - 1); ++i) {
        expected += certainty(i, j) * heights_(i, j);
        known += certainty(i, j);
      }
    }
    expected /= known;
    float rise = 0;
    float seen = 0;
    for (const auto [region, height, weight] : footings[cell]) {
      if (!was_ground[region] && std::abs(height - expected) > headroom.step) continue;
      was_ground[region] = true;
      rise += weight * (height - expected);
      seen += weight;
    }
    const float radius = std::min(std::sqrt(Square(x - kHalf) + Square(y - kHalf)), kHalf - 1);
    const auto most =
        static_cast<float>(kSteepestGround * kMiddle * kHalf / Square(kHalf - radius));
    heights_[cell] = expected + Clamp(rise / (seen + 0.1F), -most, most);
    certainty[cell] = known / 16 + std::min(seen, 1.F) + 1e-3F;
  }
}

}  // namespace facet
