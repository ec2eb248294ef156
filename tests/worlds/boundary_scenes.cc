#include "tests/worlds/boundary_scenes.h"

namespace facet {
namespace {

constexpr int kSide = 128;
constexpr double kShift = 2;

}  // namespace

Scene BoundaryScene(BoundaryKind kind, uint64_t seed) {
  // The diagonal passes between the pixel centres.
  const Shape shape =
      kind == BoundaryKind::kDisc
          ? Shape::Ellipse({63.5, 63.5}, 40, 40)
          : Shape::Polygon(
                {{-kSide, 0.5 - kSide}, {2 * kSide, 0.5 + 2 * kSide}, {2 * kSide, -kSide}});
  const Layer wall = {.texture = {.seed = 2 * seed + 1}};
  const Layer front = {shape, {.seed = 2 * seed + 2}, {kShift}, {{{kShift}, {kShift}}}};
  return {kSide, kSide, {wall, front}};
}

int CountMisplaced(const Field& estimate, const Field& truth) {
  const auto in_front = [](const Field& field, size_t i) {
    double sum = 0;
    for (const Raster<float>& component : field.components) sum += component[i];
    return sum > field.component_count() * kShift / 2;
  };
  int count = 0;
  for (size_t i = 0; i < truth[0].size(); ++i)
    count += in_front(estimate, i) != in_front(truth, i) ? 1 : 0;
  return count;
}

}  // namespace facet
