// The cost of each candidate label at each pixel, for labels that are disparities or regions.

#ifndef FACET_CORE_REGIONS_LABELLING_COST_VOLUME_H_
#define FACET_CORE_REGIONS_LABELLING_COST_VOLUME_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

// An image cut into square blocks, numbered row by row. The last ones may overhang it.
struct BlockGrid {
  static constexpr int kSide = 32;
  static constexpr int kArea = kSide * kSide;

  int width = 0;
  int height = 0;

  int columns() const { return (width + kSide - 1) / kSide; }
  int rows() const { return (height + kSide - 1) / kSide; }
  int size() const { return columns() * rows(); }

  // The block's pixels that lie inside the image.
  Box box(int block) const {
    const int x = block % columns() * kSide;
    const int y = block / columns() * kSide;
    return {x, y, std::min(kSide, width - x), std::min(kSide, height - y)};
  }
};

// Copies up to a block's width. A whole row, the usual case, takes a few moves and no call.
template <typename From, typename To>
void CopyRow(const From* from, int count, To* to) {
  if (count == BlockGrid::kSide) {
#pragma omp simd
    for (int i = 0; i < BlockGrid::kSide; ++i) to[i] = from[i];
  } else {
    std::copy_n(from, count, to);
  }
}

// For each block, the labels that its pixels may take: at least one, in rising order.
using Candidates = std::vector<std::vector<int32_t>>;

// Each block holds only its own candidates, so memory follows the pixels and not the label count.
template <typename Cost>
class CostVolume {
 public:
  // From one candidate's plane to the next. The padding spreads a line's planes over the cache.
  static constexpr ptrdiff_t kPlaneStride = BlockGrid::kArea + 64 / sizeof(Cost);

  // The costs are left for the caller to write, those of overhanging pixels too.
  CostVolume(BlockGrid grid, Candidates candidates)
      : grid_(grid), candidates_(std::move(candidates)) {
    size_t planes = 0;
    for (const std::vector<int32_t>& labels : candidates_) {
      first_plane_.push_back(planes);
      planes += labels.size();
    }
    costs_ = Allocate(planes);
  }

  const BlockGrid& grid() const { return grid_; }
  const Candidates& candidates() const { return candidates_; }
  std::span<const int32_t> labels(int block) const { return candidates_[block]; }

  // The block's costs for its k-th candidate, row by row.
  Cost* plane(int block, int k = 0) { return &costs_[(first_plane_[block] + k) * kPlaneStride]; }
  const Cost* plane(int block, int k = 0) const {
    return &costs_[(first_plane_[block] + k) * kPlaneStride];
  }

  // Aligned, unwritten memory for that many planes.
  static Raster<Cost> Allocate(size_t planes) { return {kPlaneStride, static_cast<int>(planes)}; }

 private:
  BlockGrid grid_;
  Candidates candidates_;
  std::vector<size_t> first_plane_;
  Raster<Cost> costs_;
};

}  // namespace facet

#endif  // FACET_CORE_REGIONS_LABELLING_COST_VOLUME_H_
