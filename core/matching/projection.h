// Where a field sends each pixel, and which pixel ends up in front.

#ifndef FACET_CORE_MATCHING_PROJECTION_H_
#define FACET_CORE_MATCHING_PROJECTION_H_

#include <cstdint>
#include <utility>

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

inline constexpr int32_t kNoPixel = -1;

// For each pixel of the first image, the index of the one nearest to its target, or kNoPixel if
// that is unknown or outside the frame.
Raster<int32_t> TargetsOf(const Field& field, Context& context);

// A depth buffer. For each pixel of the second image, the index of the pixel of highest rank that
// lands on it, the first of equals, or kNoPixel. Rank is uint8_t or float.
template <typename Rank>
Raster<int32_t> SourcesOf(const Raster<int32_t>& targets, const Raster<Rank>& rank,
                          Context& context);

// A surface that grows leaves gaps of single pixels between its targets. This looks across them.
inline int32_t SourceNear(const Raster<int32_t>& sources, int x, int y) {
  if (sources(x, y) != kNoPixel) return sources(x, y);
  for (const auto& [i, j] : {std::pair(x - 1, y), {x, y - 1}, {x - 1, y - 1}}) {
    if (sources.contains(i, j) && sources(i, j) != kNoPixel) return sources(i, j);
  }
  return kNoPixel;
}

}  // namespace facet

#endif  // FACET_CORE_MATCHING_PROJECTION_H_
