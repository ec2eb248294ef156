// The inner loop of block matching: a row of shifts, for each pixel of a tile.

#ifndef FACET_CORE_PAPER_BLOCK_SEARCH_H_
#define FACET_CORE_PAPER_BLOCK_SEARCH_H_

#include <cstdint>

#include "core/image/displacement.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

// An image with the statistics of the block around each pixel. Rows have a margin on both sides.
struct Blocks {
  static constexpr int kTile = 48;  // The most pixels along a tile's side.
  static constexpr int kLanes = 16;
  static constexpr int kMargin = kTile + kLanes;

  int size;
  // Two levels of 16 bits, by their block's corner: a pixel's, and above it that of the pixel
  // `size` rows up. One enters a column's sum as the other leaves it.
  Raster<int32_t> levels;
  Raster<float> sum;           // Over the root of the block's area. NaN in the margin.
  Raster<float> inverse_norm;  // Of the block less its mean; 0 if it is flat.
};

// Raises each pixel's `score` to the best of a row of shifts. Its `winner` becomes the least rank
// among those that reach it. `ranks` has one for each shift, and kLanes to spare.
void SearchBlocks(const Blocks& first, const Blocks& second, Box tile, Range across, int dy,
                  const int32_t* ranks, Raster<float>& score, Raster<int32_t>& winner);

}  // namespace facet

#endif  // FACET_CORE_PAPER_BLOCK_SEARCH_H_
