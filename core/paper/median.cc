#include "core/paper/median.h"

#include <algorithm>
#include <vector>

#include "core/image/sampling.h"

namespace facet {

namespace {

// Huang's method: a histogram slides along the row, and the median moves from its last place.
class RunningMedian {
 public:
  RunningMedian(int lowest, int highest, int rank)
      : lowest_(lowest), rank_(rank), counts_(highest - lowest + 1) {}

  void Count(int value, int change) {
    counts_[value - lowest_] += change;
    below_ += value - lowest_ < bin_ ? change : 0;
  }

  int Median() {
    while (below_ > rank_) below_ -= counts_[--bin_];
    while (below_ + counts_[bin_] <= rank_) below_ += counts_[bin_++];
    return lowest_ + bin_;
  }

 private:
  const int lowest_;
  const int rank_;
  std::vector<int> counts_;
  int bin_ = 0;
  int below_ = 0;  // The values in the bins under it.
};

}  // namespace

Raster<int16_t> MedianFilter(const Raster<int16_t>& raster, int size, Context& context) {
  const Raster<int16_t> padded = PadByReflection(raster, size / 2, context);
  const auto extremes = std::ranges::minmax(raster.values());
  Raster<int16_t> filtered(raster.width(), raster.height());
  context.ForRows(raster, [&](int y) {
    RunningMedian window(extremes.min, extremes.max, size * size / 2);
    for (int x = 1 - size; x < raster.width(); ++x) {
      for (int j = y; j < y + size; ++j) {
        const int entering = padded(x + size - 1, j);
        if (x > 0 && padded(x - 1, j) == entering) continue;
        if (x > 0) window.Count(padded(x - 1, j), -1);
        window.Count(entering, 1);
      }
      if (x >= 0) filtered(x, y) = static_cast<int16_t>(window.Median());
    }
  });
  return filtered;
}

}  // namespace facet
