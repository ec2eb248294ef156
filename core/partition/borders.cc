#include "core/partition/borders.h"

#include <algorithm>
#include <cmath>

#include "core/regions/moments.h"

namespace facet {

double Border::Price(const RegionModel& own, const RegionModel& theirs,
                     const PartitionTuning& tuning) const {
  RegionModel gap;
  for (const int c : {0, 1})
    gap[c] = {own[c].offset - theirs[c].offset, own[c].dx - theirs[c].dx, own[c].dy - theirs[c].dy};
  const double jump =
      std::sqrt(gap.MeanSquaredError({.w = w, .x = x, .y = y, .xx = xx, .xy = xy, .yy = yy}));
  return w * (tuning.crease_price + tuning.jump_price * jump / (jump + tuning.half_jump));
}

std::vector<std::vector<Border>> FindBorders(const Partition& partition, const EdgeWeights& edges,
                                             Context& context) {
  std::vector<std::vector<Border>> borders(partition.size());
  // Under the higher label, which in the order of the rows is seldom the one with many neighbours.
  const auto add = [&](int32_t a, int32_t b, double x, double y, int weight) {
    std::vector<Border>& list = borders[std::max(a, b)];
    const auto found =
        std::ranges::find(list.rbegin(), list.rend(), std::min(a, b), &Border::other);
    Border& border =
        found == list.rend() ? list.emplace_back(Border{.other = std::min(a, b)}) : *found;
    const double w = static_cast<double>(std::max(weight, 1)) / EdgeWeights::kUnit;
    border = {border.other,          border.w + w,          border.x + w * x,     border.y + w * y,
              border.xx + w * x * x, border.xy + w * x * y, border.yy + w * y * y};
  };
  for (int y = 0; y < partition.height(); ++y) {
    context.Poll();
    ForBoundaryEdges(partition.labels, y, [&](const BoundaryEdge& edge) {
      const auto [x, y_middle] = edge.middle();
      add(edge.own, edge.other, x, y_middle, (edge.down ? edges.down : edges.right)(edge.x, y));
    });
  }
  for (int32_t label = 0; label < partition.size(); ++label) {
    for (const Border& border : borders[label])
      borders[border.other].emplace_back(border).other = label;
  }
  return borders;
}

}  // namespace facet
