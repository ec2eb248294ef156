#include "core/regions/boundaries.h"

#include <cmath>
#include <functional>

#include "core/base/simd.h"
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
  const int last = earlier.width() - 1;
  const auto visit = [&](int y, const auto& add) {
    const int32_t* a = earlier.row(y);
    const int32_t* b = later.row(y);
    int done = -1;
    const auto end_run = [&](int x) {
      if (a[x] != kMaskedLabel && b[x] != kMaskedLabel) add(a[x], b[x], x - done);
      done = x;
    };
    Vectorized([&] {
      ForWhere(last, [=](int x) { return ((a[x] ^ a[x + 1]) | (b[x] ^ b[x + 1])) != 0; }, end_run);
    });
    end_run(last);
  };
  std::vector<Overlap> overlaps;
  for (const auto& [a, b, area] : SumPairs<int64_t>(earlier.height(), visit, context))
    overlaps.push_back({a, b, area});
  std::ranges::stable_sort(overlaps, std::greater(), &Overlap::area);
  return overlaps;
}

std::vector<int32_t> ForebearsOf(std::span<const Overlap> overlaps, int count) {
  std::vector<int32_t> forebears(count, kMaskedLabel);
  for (const Overlap& overlap : overlaps) {
    if (forebears[overlap.later] == kMaskedLabel) forebears[overlap.later] = overlap.earlier;
  }
  return forebears;
}

}  // namespace facet
