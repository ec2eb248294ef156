#include "core/regions/overlaps.h"

#include <algorithm>
#include <functional>
#include <map>
#include <span>
#include <utility>

#include "core/regions/partition.h"

namespace facet {

std::vector<Overlap> FindOverlaps(const Raster<int32_t>& earlier, const Raster<int32_t>& later,
                                  Context& context) {
  constexpr int kRowsPerBand = 32;
  using Areas = std::map<std::pair<int32_t, int32_t>, int64_t>;
  std::vector<Areas> bands(earlier.height() / kRowsPerBand + 1);
  context.ForRanges(earlier.height(), kRowsPerBand, [&](int top, int bottom) {
    Areas& areas = bands[top / kRowsPerBand];
    for (int y = top; y < bottom; ++y) {
      ForRuns(later, y, [&](int32_t label, int begin, int end) {
        ForRuns(std::span(&earlier(begin, y), end - begin), [&](int32_t old, int from, int to) {
          if (old != kMaskedLabel && label != kMaskedLabel) areas[{old, label}] += to - from;
        });
      });
    }
  });
  Areas total;
  for (const Areas& band : bands) {
    context.Poll();
    for (const auto& [pair, area] : band) total[pair] += area;
  }
  std::vector<Overlap> overlaps;
  overlaps.reserve(total.size());
  for (const auto& [pair, area] : total) overlaps.push_back({pair.first, pair.second, area});
  std::ranges::stable_sort(overlaps, std::greater(), &Overlap::area);
  return overlaps;
}

}  // namespace facet
