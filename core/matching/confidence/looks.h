// What the images themselves say about a finished field.

#ifndef FACET_CORE_MATCHING_CONFIDENCE_LOOKS_H_
#define FACET_CORE_MATCHING_CONFIDENCE_LOOKS_H_

#include <cstdint>

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

// A pixel is odd, up to 255, as far as it looks unlike its target. What is usual around it does not
// count: a change of light, noise, or an edge that lies half a pixel off.
struct Looks {
  Raster<uint8_t> oddest;  // Of each pixel and its eight neighbours.

  // For each cell, where white is 1.
  Raster<float> odd;  // The mean, as a share.
  Raster<float> brightness;
  Raster<float> texture;  // The mean gradient.
  Raster<float> shading;  // The gradient from cell to cell, which noise hardly reaches.
  Raster<float> spread;   // By how much the two images usually differ around it.
};

// The images are grey. A pixel that is `hidden` is not odd.
Looks LookAt(const Raster<float>& first, const Raster<float>& second, const Field& field,
             const Raster<uint8_t>& hidden, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_CONFIDENCE_LOOKS_H_
