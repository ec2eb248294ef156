// Which regions touch, and along how much boundary; and how two labellings cover each other.

#ifndef FACET_CORE_REGIONS_BOUNDARIES_H_
#define FACET_CORE_REGIONS_BOUNDARIES_H_

#include <cstdint>
#include <vector>

#include "core/base/context.h"
#include "core/image/edge_weights.h"
#include "facet/raster.h"

namespace facet {

struct Boundary {
  int32_t a;  // Below b.
  int32_t b;
  int64_t length;  // Pixel edges, each counted by its weight.
};

// Each pair of touching labels once, ordered by a and then b. Without weights, each edge counts 1.
std::vector<Boundary> FindBoundaries(const Raster<int32_t>& labels, const EdgeWeights* weights,
                                     Context& context);

// Orders a list in that way, and adds up the entries for the same pair.
void CombineRepeats(std::vector<Boundary>& boundaries, Context& context);

struct Overlap {
  int32_t earlier;
  int32_t later;
  int64_t area;
};

// Each pair of labels that share a pixel, the largest overlap first. kMaskedLabel is left out, and
// `earlier` may be empty.
std::vector<Overlap> FindOverlaps(const Raster<int32_t>& earlier, const Raster<int32_t>& later,
                                  Context& context);

}  // namespace facet

#endif  // FACET_CORE_REGIONS_BOUNDARIES_H_
