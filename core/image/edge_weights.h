// Where an image suggests that one surface ends and another begins.

#ifndef FACET_CORE_IMAGE_EDGE_WEIGHTS_H_
#define FACET_CORE_IMAGE_EDGE_WEIGHTS_H_

#include <cstdint>

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

// The price of cutting between a pixel and its neighbour, in whole units so that sums are exact.
struct EdgeWeights {
  static constexpr int kUnit = 128;  // Between pixels of the same colour.

  Raster<uint8_t> right;
  Raster<uint8_t> down;
};

struct EdgeResponse {
  float floor;  // The share of the price that remains at the strongest edge.
  float knee;   // The step in colour that halves the rest, in multiples of a faint one.
};

EdgeWeights WeighEdges(const Image& image, EdgeResponse response, Context& context);

}  // namespace facet

#endif  // FACET_CORE_IMAGE_EDGE_WEIGHTS_H_
