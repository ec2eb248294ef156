#include "core/regions/boundaries.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "core/regions/partition.h"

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
  const int32_t* row = labels.row(y);
  const int32_t* below = labels.row(std::min(y + 1, labels.height() - 1));
  ForRuns(labels, y, [&](int32_t label, int begin, int end) {
    if (end < labels.width()) {
      list.Add(label, row[end], weights != nullptr ? weights->right(end - 1, y) : 1);
    }
    for (int x = begin; x < end; ++x) {
      if (below[x] != label)
        list.Add(label, below[x], weights != nullptr ? weights->down(x, y) : 1);
    }
  });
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
  int32_t count = 0;
  for (const Boundary& boundary : boundaries) count = std::max(count, boundary.b + 1);
  // Two stable counting sorts, by b and then by a.
  std::vector<Boundary> sorted(boundaries.size());
  for (const auto key : {&Boundary::b, &Boundary::a}) {
    context.Poll();
    std::vector<size_t> next(count + 1);
    for (const Boundary& boundary : boundaries) ++next[boundary.*key + 1];
    std::partial_sum(next.begin(), next.end(), next.begin());
    for (const Boundary& boundary : boundaries) sorted[next[boundary.*key]++] = boundary;
    boundaries.swap(sorted);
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

}  // namespace facet
