#include "core/regions/boundaries.h"

#include <cmath>
#include <functional>
#include <map>
#include <span>

#include "core/regions/moments.h"

namespace facet {

double Course::Gap(const RegionModel& one, const RegionModel& other) const {
  RegionModel gap;
  for (const int c : {0, 1})
    gap[c] = {one[c].offset - other[c].offset, one[c].dx - other[c].dx, one[c].dy - other[c].dy};
  return std::sqrt(
      gap.MeanSquaredError({.w = length, .x = x, .y = y, .xx = xx, .xy = xy, .yy = yy}));
}

std::vector<Boundary> FindBoundaries(const Raster<int32_t>& labels, const EdgeWeights* weights,
                                     Context& context) {
  const auto weight = [weights](const BoundaryEdge& edge) -> int64_t {
    return weights == nullptr ? 1 : (edge.down ? weights->down : weights->right)(edge.x, edge.y);
  };
  return SumBoundaries(labels, weight, context);
}

std::vector<Overlap> FindOverlaps(const Raster<int32_t>& earlier, const Raster<int32_t>& later,
                                  Context& context) {
  constexpr int kRowsPerBand = 32;
  using Areas = std::map<std::pair<int32_t, int32_t>, int64_t>;
  std::vector<Areas> bands(earlier.height() / kRowsPerBand + 1);
  context.ForRanges(earlier.height(), kRowsPerBand, [&](int top, int bottom) {
    Areas& areas = bands[top / kRowsPerBand];
    for (int y = top; y < bottom; ++y) {
      ForRuns(later, y, [&](int32_t label, int begin, int end) {
        ForRuns(std::span(&earlier(begin, y), end - begin), [&](int32_t old, int from, int to) {
          if (old != kMaskedLabel && label != kMaskedLabel) areas[{old, label}] += to - from;
        });
      });
    }
  });
  Areas total;
  for (const Areas& band : bands) {
    context.Poll();
    for (const auto& [pair, area] : band) total[pair] += area;
  }
  std::vector<Overlap> overlaps;
  overlaps.reserve(total.size());
  for (const auto& [pair, area] : total) overlaps.push_back({pair.first, pair.second, area});
  std::ranges::stable_sort(overlaps, std::greater(), &Overlap::area);
  return overlaps;
}

}  // namespace facet
