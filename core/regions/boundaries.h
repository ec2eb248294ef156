// Which regions touch, and what adds up along each boundary; and how two labellings cover each
// other.

#ifndef FACET_CORE_REGIONS_BOUNDARIES_H_
#define FACET_CORE_REGIONS_BOUNDARIES_H_

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <iterator>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "core/base/context.h"
#include "core/image/edge_weights.h"
#include "core/regions/partition.h"
#include "facet/raster.h"

namespace facet {

// Where two regions touch. `Sums` is whatever its user adds up along the pixel edges.
template <typename Sums>
struct BoundaryWith {
  int32_t a;  // Below b.
  int32_t b;
  Sums sums;
};

// With the number of pixel edges, or the sum of their weights.
using Boundary = BoundaryWith<int64_t>;

// Where a boundary runs: the weighted sums of 1, x, y and their products. That is enough to compare
// two models along it.
struct Course {
  static Course Of(const BoundaryEdge& edge, double weight = 1) {
    const auto [x, y] = edge.middle();
    return {weight, weight * x, weight * y, weight * x * x, weight * x * y, weight * y * y};
  }

  Course& operator+=(const Course& other) {
    return *this = {length + other.length, x + other.x,   y + other.y,
                    xx + other.xx,         xy + other.xy, yy + other.yy};
  }

  double MeanOf(const AffineModel& model) const { return model.At(x / length, y / length); }
  // The root of the mean squared difference.
  double Gap(const RegionModel& one, const RegionModel& other) const;

  double length = 0;
  double x = 0;
  double y = 0;
  double xx = 0;
  double xy = 0;
  double yy = 0;
};

// Orders a list by a and then b, and adds up the entries for the same pair.
template <typename Sums>
void CombineRepeats(std::vector<BoundaryWith<Sums>>& boundaries, Context& context) {
  using Item = BoundaryWith<Sums>;
  uint32_t highest = 1;
  for (const Item& boundary : boundaries) highest |= boundary.a | boundary.b;
  // A radix sort, by b and then by a. A short list gets short digits.
  const int bits = static_cast<int>(std::bit_width(highest));
  const int most = std::clamp(static_cast<int>(std::bit_width(boundaries.size())) + 1, 4, 13);
  const int passes = (bits + most - 1) / most;
  const int digit_bits = (bits + passes - 1) / passes;
  std::vector<Item> sorted(boundaries.size());
  std::vector<uint32_t> next;
  for (const auto key : {&Item::b, &Item::a}) {
    for (int shift = 0; shift < bits; shift += digit_bits) {
      context.Poll();
      const auto digit = [&](const Item& item) {
        return item.*key >> shift & ((1 << digit_bits) - 1);
      };
      next.assign((1 << digit_bits) + 1, 0);
      for (const Item& boundary : boundaries) ++next[digit(boundary) + 1];
      std::partial_sum(next.begin(), next.end(), next.begin());
      for (const Item& boundary : boundaries) sorted[next[digit(boundary)]++] = boundary;
      boundaries.swap(sorted);
    }
  }
  size_t kept = 0;
  for (const Item& boundary : boundaries) {
    if (kept > 0 && boundaries[kept - 1].a == boundary.a && boundaries[kept - 1].b == boundary.b) {
      boundaries[kept - 1].sums += boundary.sums;
    } else {
      boundaries[kept++] = boundary;
    }
  }
  boundaries.resize(kept);
}

// Each pair of labels once, in that order, with the sum of what visit(y, add) gives it through
// add(a, b, sums) in all rows.
template <typename Sums, typename Visit>
auto SumPairs(int height, Visit visit, Context& context) {
  constexpr int kRowsPerBand = 32;
  using List = std::vector<BoundaryWith<Sums>>;
  std::vector<List> bands((height + kRowsPerBand - 1) / kRowsPerBand);
  context.ForRanges(height, kRowsPerBand, [&](int top, int bottom) {
    List list;
    // A pair that was met lately is found in this cache, which leaves few repeats for the sort.
    std::array<uint32_t, 2048> recent = {};
    const auto add = [&](int32_t a, int32_t b, const Sums& sums) {
      uint32_t& slot = recent[(a * 31U + b * 1021U) % recent.size()];
      if (slot < list.size() && list[slot].a == a && list[slot].b == b) {
        list[slot].sums += sums;
      } else {
        slot = static_cast<uint32_t>(list.size());
        list.push_back({a, b, sums});
      }
    };
    for (int y = top; y < bottom; ++y) visit(y, add);
    bands[top / kRowsPerBand] = std::move(list);
  });
  size_t count = 0;
  for (const List& band : bands) count += band.size();
  List all;
  all.reserve(count);
  for (List& band : bands) std::ranges::move(std::exchange(band, List()), std::back_inserter(all));
  CombineRepeats(all, context);
  return all;
}

// For each pair of touching regions, the sum of measure(edge) over its edges.
template <typename Measure>
auto SumBoundaries(const Raster<int32_t>& labels, Measure measure, Context& context) {
  const auto visit = [&](int y, const auto& add) {
    ForBoundaryEdges(labels, y, [&](const BoundaryEdge& edge) {
      const auto [a, b] = std::minmax(edge.own, edge.other);
      if (a != kMaskedLabel) add(a, b, measure(edge));
    });
  };
  return SumPairs<decltype(measure(BoundaryEdge()))>(labels.height(), visit, context);
}

// Without weights, each edge counts 1.
std::vector<Boundary> FindBoundaries(const Raster<int32_t>& labels, const EdgeWeights* weights,
                                     Context& context);

struct Overlap {
  int32_t earlier;
  int32_t later;
  int64_t area;
};

// Each pair of labels that share a pixel, the largest overlap first. kMaskedLabel is left out, and
// `earlier` may be empty.
std::vector<Overlap> FindOverlaps(const Raster<int32_t>& earlier, const Raster<int32_t>& later,
                                  Context& context);

// For each of `count` later labels, the earlier one that covers most of it, or kMaskedLabel.
std::vector<int32_t> ForebearsOf(std::span<const Overlap> overlaps, int count);

}  // namespace facet

#endif  // FACET_CORE_REGIONS_BOUNDARIES_H_
