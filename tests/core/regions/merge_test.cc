#include "core/regions/merge.h"

#include <algorithm>
#include <functional>
#include <numeric>
#include <vector>

#include "gtest/gtest.h"
#include "tests/support/scenes.h"

namespace facet {
namespace {

constexpr int kWidth = 48;
constexpr int kHeight = 40;

// Cuts a field into squares of 4 x 4, and merges them.
Partition MergeSquares(const std::function<float(int x, int y)>& value, const MergeRule& rule) {
  Context context;
  Partition partition = {.labels = {kWidth, kHeight},
                         .models = std::vector<RegionModel>(kWidth * kHeight / 16)};
  for (int i = 0; i < kWidth * kHeight; ++i)
    partition.labels[i] = i / kWidth / 4 * (kWidth / 4) + i % kWidth / 4;
  const auto sample = [&](int y, SampleRow& row) {
    for (int x = 0; x < kWidth; ++x) {
      row.values[0][x] = value(x, y);
      row.weight[x] = row.mass[x] = 1;
    }
  };
  MergeRegions(partition, SumMoments(partition, sample, context), rule, context);
  return partition;
}

// A wall, a large object, a small one that stands out far, and a large faint patch.
float Objects(int x, int y) {
  if (x >= 24 && y >= 20) return 9;
  if (x >= 4 && x < 8 && y >= 4 && y < 8) return 30;
  return x >= 24 ? 1.1F : 1;
}

TEST(Merge, FindsTwoPlanesThatMeetWithoutAStep) {
  const Partition partition =
      MergeSquares([](int x, int y) { return 0.1F * y + 0.5F * std::abs(x - 23.5F); },
                   {.stiffness = 1e-3, .lambda = 0.5});
  ASSERT_EQ(partition.size(), 2);
  const AffineModel left = partition.models[partition.labels(0, 0)][0];
  EXPECT_NEAR(left.offset, 11.75, 1e-4);
  EXPECT_NEAR(left.dx, -0.5, 1e-5);
  EXPECT_NEAR(left.dy, 0.1, 1e-5);
}

TEST(Merge, GivesUpWhatMattersLeastFirst) {
  EXPECT_EQ(MergeSquares(Objects, {.lambda = 0.01}).size(), 4);
  const Partition three = MergeSquares(Objects, {.lambda = 0.01, .limits = {.max_count = 3}});
  EXPECT_EQ(three.labels(0, 0), three.labels(47, 0));
  EXPECT_NE(three.labels(0, 0), three.labels(5, 5));
  const Partition two = MergeSquares(Objects, {.lambda = 0.01, .limits = {.max_count = 2}});
  EXPECT_EQ(two.size(), 2);
  EXPECT_NE(two.labels(0, 0), two.labels(47, 39));
}

TEST(Merge, ByLikelihoodKeepsCleanRegionsApartBeforeNoisyOnes) {
  // Two clean bands 0.3 apart, and two noisy ones 1 apart.
  const auto bands = [](int x, int y) {
    const float noise = (x + y) % 2 == 0 ? 2 : -2;
    return x < 12 ? 0 : x < 24 ? 0.3F : x < 36 ? 20 + noise : 21 + noise;
  };
  MergeRule rule = {.lambda = 1e-3, .limits = {.max_count = 3}};
  const Partition plain = MergeSquares(bands, rule);
  EXPECT_EQ(plain.labels(0, 0), plain.labels(12, 0));
  rule.sacrifice = Sacrifice::kLeastLikelihood;
  const Partition relative = MergeSquares(bands, rule);
  EXPECT_NE(relative.labels(0, 0), relative.labels(12, 0));
  EXPECT_EQ(relative.labels(24, 0), relative.labels(47, 0));
}

TEST(Merge, KeepsAnAbsorbedOutlierOutOfTheModel) {
  const Partition partition = MergeSquares(
      Objects, {.penalty = {.knee = 0.1F, .cap = 1}, .lambda = 0.01, .limits = {.min_area = 17}});
  ASSERT_EQ(partition.size(), 3);
  EXPECT_NEAR(partition.models[partition.labels(5, 5)][0].offset, 1, 1e-6);
}

TEST(Merge, MeetsAnyLimitsWithConnectedRegions) {
  Context context;
  for (int seed = 1; seed <= 30; ++seed) {
    const Raster<float> noise = test::RandomRaster(kWidth / 4, kHeight / 4, seed, 0, 20);
    const RegionLimits limits = {.min_area = seed * seed * 3, .max_count = 31 - seed};
    Partition partition =
        MergeSquares([&](int x, int y) { return noise(x / 4, y / 4); }, {.limits = limits});
    const int count = partition.size();
    EXPECT_LE(count, limits.max_count);
    for (int label = 0; label < count; ++label) {
      EXPECT_GE(std::ranges::count(partition.labels.values(), label),
                std::min<int64_t>(limits.min_area, kWidth * kHeight));
    }
    SplitIntoConnected(partition, context);
    EXPECT_EQ(partition.size(), count);
  }
}

}  // namespace
}  // namespace facet
