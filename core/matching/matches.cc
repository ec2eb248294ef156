#include "core/matching/matches.h"

#include <algorithm>
#include <vector>

#include "core/base/simd.h"

namespace facet {

Range ExtentOf(const Matches& matches, int min_trust, int strays, Context& context) {
  const int reach = std::max(matches.trust.width(), matches.trust.height());
  // Each thread has a histogram. Whole numbers add up the same in any order.
  std::vector<std::vector<int64_t>> histograms;
  context.ParallelFor(matches.trust.height(), histograms, [&](int y, std::vector<int64_t>& counts) {
    counts.resize(2 * reach + 2);
    std::vector<int32_t> bins(matches.trust.width());
    for (const Raster<float>& component : matches.field.components) {
      VectorFor(
          0, component.width(),
          [=, values = component.row(y), trust = matches.trust.row(y), bin = bins.data()](int x) {
            const int value = Round(Clamp<float>(values[x], -reach, reach));
            bin[x] = Select(trust[x] >= min_trust, value + reach, 2 * reach + 1);
          });
      ForRuns(bins, [&](int32_t bin, int begin, int end) { counts[bin] += end - begin; });
    }
  });
  std::vector<int64_t> counts(2 * reach + 2);
  for (const std::vector<int64_t>& histogram : histograms) {
    for (size_t i = 0; i < histogram.size(); ++i) counts[i] += histogram[i];
  }
  const auto past_strays = [&](int value, int step) {
    for (int64_t seen = counts[value + reach]; seen <= strays && value != step * reach;) {
      value += step;
      seen += counts[value + reach];
    }
    return value;
  };
  const Range extent = {past_strays(-reach, 1), past_strays(reach, -1)};
  return extent.min <= extent.max ? extent : Range{};
}

}  // namespace facet
