// The paper's initial guess (Section 5): block matching by normalised cross-correlation.

#ifndef FACET_CORE_PAPER_BLOCK_MATCH_H_
#define FACET_CORE_PAPER_BLOCK_MATCH_H_

#include <cstdint>

#include "core/base/context.h"
#include "core/image/displacement.h"
#include "facet/raster.h"

namespace facet {

struct BlockMatches {
  Field field;          // Whole pixels. Every match lies inside the second image.
  Raster<float> score;  // The best zero-mean NCC, from -1 to 1.
};

struct BlockMatchOptions {
  int components = 1;
  Range range;
  int block_size = 7;   // Odd, and at most 31.
  int median_size = 7;  // Odd.
};

// The images are grey, from 0 to 1, and mirrored at their borders. A flat block scores 0 against
// any other, and of equal scores the shortest shift wins.
BlockMatches MatchBlocks(const Raster<float>& first, const Raster<float>& second,
                         const BlockMatchOptions& options, Context& context);

// The median of the square of odd side `size` around each pixel, with mirrored borders.
Raster<int16_t> MedianFilter(const Raster<int16_t>& raster, int size, Context& context);

}  // namespace facet

#endif  // FACET_CORE_PAPER_BLOCK_MATCH_H_
