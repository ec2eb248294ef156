#include "core/image/median.h"

#include <algorithm>
#include <vector>

#include "core/image/sampling.h"

namespace facet {

// Huang's method: a histogram slides along the row, and the median moves from its last place.
Raster<int16_t> MedianFilter(const Raster<int16_t>& raster, int size, Context& context) {
  const Raster<int16_t> padded = PadByReflection(raster, size / 2);
  const auto extremes = std::ranges::minmax(raster.values());
  const int rank = size * size / 2;
  Raster<int16_t> filtered(raster.width(), raster.height());
  context.ForRows(raster, [&](int y) {
    std::vector<int> counts(extremes.max - extremes.min + 1);
    int median = 0;
    int below = 0;
    const auto count = [&](int value, int change) {
      const int bin = value - extremes.min;
      counts[bin] += change;
      below += bin < median ? change : 0;
    };
    for (int x = 1 - size; x < raster.width(); ++x) {
      for (int j = y; j < y + size; ++j) {
        const int entering = padded(x + size - 1, j);
        if (x > 0 && padded(x - 1, j) == entering) continue;
        if (x > 0) count(padded(x - 1, j), -1);
        count(entering, 1);
      }
      if (x < 0) continue;
      while (below > rank) below -= counts[--median];
      while (below + counts[median] <= rank) below += counts[median++];
      filtered(x, y) = static_cast<int16_t>(median + extremes.min);
    }
  });
  return filtered;
}

}  // namespace facet
