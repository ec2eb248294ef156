#include "core/matching/projection.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <utility>

#include "core/regions/boundaries.h"
#include "core/regions/partition.h"
#include "gtest/gtest.h"
#include "tests/support/scenes.h"

namespace facet {
namespace {

using test::RandomRaster;

constexpr int kWidth = 37;
constexpr int kHeight = 150;  // Several bands.

TEST(Projection, AgreesWithAPlainDepthBuffer) {
  Context context({.threads = 3});
  Field flow = {
      {RandomRaster(kWidth, kHeight, 1, -9, 9), RandomRaster(kWidth, kHeight, 2, -90, 90)}};
  flow[0](5, 5) = NAN;
  Raster<float> rank = RandomRaster(kWidth, kHeight, 3, 0, 3);
  for (float& value : rank.values()) value = std::floor(value);  // So that some tie.

  Raster<int32_t> targets(kWidth, kHeight, kNoPixel);
  Raster<int32_t> sources(kWidth, kHeight, kNoPixel);
  for (int y = 0, i = 0; y < kHeight; ++y) {
    for (int x = 0; x < kWidth; ++x, ++i) {
      const float column = std::nearbyint(x + flow[0][i]);
      const float row = std::nearbyint(y + flow[1][i]);
      if (std::isnan(column) || !targets.contains(column, row)) continue;
      targets[i] = static_cast<int32_t>(row * kWidth + column);
      int32_t& source = sources[targets[i]];
      if (source == kNoPixel || rank[i] > rank[source]) source = i;
    }
  }
  EXPECT_EQ(TargetsOf(flow, context), targets);
  EXPECT_EQ(SourcesOf(targets, rank, context), sources);
}

TEST(FindOverlaps, AgreesWithAPlainCount) {
  Context context({.threads = 3});
  const auto labels = [](uint32_t seed) {
    const Raster<float> values = RandomRaster(kWidth, kHeight, seed, kMaskedLabel, 4);
    Raster<int32_t> rounded(kWidth, kHeight);
    for (size_t i = 0; i < values.size(); ++i) rounded[i] = std::floor(values[i / 3]);
    return rounded;
  };
  const Raster<int32_t> earlier = labels(1);
  const Raster<int32_t> later = labels(2);
  std::map<std::pair<int32_t, int32_t>, int64_t> expected;
  for (size_t i = 0; i < later.size(); ++i) {
    if (earlier[i] != kMaskedLabel && later[i] != kMaskedLabel) ++expected[{earlier[i], later[i]}];
  }
  const std::vector<Overlap> overlaps = FindOverlaps(earlier, later, context);
  EXPECT_TRUE(std::ranges::is_sorted(overlaps, std::greater(), &Overlap::area));
  ASSERT_EQ(overlaps.size(), expected.size());
  for (const auto& [from, to, area] : overlaps) EXPECT_EQ(area, expected[std::pair(from, to)]);
}

}  // namespace
}  // namespace facet
