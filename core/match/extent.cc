#include "core/match/extent.h"

#include <algorithm>
#include <cstdint>
#include <vector>

#include "core/base/simd.h"

namespace facet {

Range ExtentOf(const Matches& matches, int min_trust, int strays, Context& context) {
  const int reach = std::max(matches.trust.width(), matches.trust.height());
  std::vector<int64_t> counts(2 * reach + 1);
  for (const Raster<float>& component : matches.field.components) {
    for (size_t i = 0; i < component.size(); ++i) {
      if (i % 65536 == 0) context.Poll();
      if (matches.trust[i] >= min_trust)
        ++counts[Clamp(Round(component[i]), -reach, reach) + reach];
    }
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
