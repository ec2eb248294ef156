#include "core/regions/boundaries.h"

#include <algorithm>
#include <array>
#include <bit>
#include <functional>
#include <map>
#include <numeric>
#include <span>
#include <utility>

#include "core/base/scan.h"
#include "core/base/simd.h"
#include "core/regions/partition.h"
#include "facet/result.h"

namespace facet {
namespace {

constexpr int kRowsPerBand = 32;

// Adds up the pieces of boundary that a scan meets. A pair met lately is found in a small cache,
// which leaves few repeats for the sort.
class BoundaryList {
 public:
  void Add(int32_t a, int32_t b, int64_t length) {
    if (b < a) std::swap(a, b);
    if (a == kMaskedLabel) return;
    size_t& slot = recent_[(a * 31U + b * 1021U) % recent_.size()];
    if (slot < list_.size() && list_[slot].a == a && list_[slot].b == b) {
      list_[slot].length += length;
    } else {
      slot = list_.size();
      list_.push_back({a, b, length});
    }
  }

  std::vector<Boundary> Take() { return std::move(list_); }

 private:
  std::array<size_t, 2048> recent_ = {};
  std::vector<Boundary> list_;
};

void ScanRow(const Raster<int32_t>& labels, const EdgeWeights* weights, int y, BoundaryList& list) {
  // Along a level stretch of boundary the pair stays the same.
  Boundary open = {kMaskedLabel, kMaskedLabel, 0};
  ForBoundaryEdges(labels, y, [&](const BoundaryEdge& edge) {
    if (edge.own != open.a || edge.other != open.b) {
      list.Add(open.a, open.b, open.length);
      open = {edge.own, edge.other, 0};
    }
    open.length += weights == nullptr ? 1 : (edge.down ? weights->down : weights->right)(edge.x, y);
  });
  list.Add(open.a, open.b, open.length);
}

}  // namespace

std::vector<Boundary> FindBoundaries(const Raster<int32_t>& labels, const EdgeWeights* weights,
                                     Context& context) {
  std::vector<std::vector<Boundary>> bands((labels.height() + kRowsPerBand - 1) / kRowsPerBand);
  context.ForRanges(labels.height(), kRowsPerBand, [&](int top, int bottom) {
    BoundaryList list;
    for (int y = top; y < bottom; ++y) ScanRow(labels, weights, y, list);
    bands[top / kRowsPerBand] = list.Take();
  });
  std::vector<Boundary> all;
  for (const std::vector<Boundary>& band : bands) all.insert(all.end(), band.begin(), band.end());
  CombineRepeats(all, context);
  return all;
}

void CombineRepeats(std::vector<Boundary>& boundaries, Context& context) {
  uint32_t highest = 1;
  for (const Boundary& boundary : boundaries) highest = std::max<uint32_t>(highest, boundary.b);
  // A radix sort, by b and then by a. A short list gets short digits.
  const int bits = static_cast<int>(std::bit_width(highest));
  const int most = std::clamp(static_cast<int>(std::bit_width(boundaries.size())) + 1, 4, 13);
  const int passes = (bits + most - 1) / most;
  const int digit_bits = (bits + passes - 1) / passes;
  std::vector<Boundary> sorted(boundaries.size());
  std::vector<uint32_t> next;
  for (const auto key : {&Boundary::b, &Boundary::a}) {
    for (int shift = 0; shift < bits; shift += digit_bits) {
      context.Poll();
      const auto digit = [&](const Boundary& item) {
        return item.*key >> shift & ((1 << digit_bits) - 1);
      };
      next.assign((1 << digit_bits) + 1, 0);
      for (const Boundary& boundary : boundaries) ++next[digit(boundary) + 1];
      std::partial_sum(next.begin(), next.end(), next.begin());
      for (const Boundary& boundary : boundaries) sorted[next[digit(boundary)]++] = boundary;
      boundaries.swap(sorted);
    }
  }
  size_t kept = 0;
  for (const Boundary& boundary : boundaries) {
    if (kept > 0 && boundaries[kept - 1].a == boundary.a && boundaries[kept - 1].b == boundary.b) {
      boundaries[kept - 1].length += boundary.length;
    } else {
      boundaries[kept++] = boundary;
    }
  }
  boundaries.resize(kept);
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
