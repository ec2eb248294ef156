#include "core/paper/block_match.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/image/sampling.h"
#include "gtest/gtest.h"
#include "tests/support/scenes.h"
#include "tests/support/simd.h"

namespace facet {
namespace {

Raster<float> Random8Bit(int width, int height, uint32_t seed) {
  Raster<float> image = test::RandomRaster(width, height, seed);
  for (float& value : image.values()) value = std::round(value * 255) / 255;
  return image;
}

template <typename T>
std::vector<double> BlockAt(const Raster<T>& image, int x, int y, int size) {
  std::vector<double> block;
  for (int j = y - size / 2; j <= y + size / 2; ++j) {
    for (int i = x - size / 2; i <= x + size / 2; ++i) {
      block.push_back(image(Reflect(i, image.width()), Reflect(j, image.height())));
    }
  }
  return block;
}

double PlainNcc(const std::vector<double>& a, const std::vector<double>& b) {
  const auto covariance = [](const std::vector<double>& p, const std::vector<double>& q) {
    double sum = 0;
    for (size_t i = 0; i < p.size(); ++i) {
      for (size_t j = 0; j < i; ++j) sum += (p[i] - p[j]) * (q[i] - q[j]);
    }
    return sum;
  };
  const double norm = std::sqrt(covariance(a, a) * covariance(b, b));
  return norm > 0 ? covariance(a, b) / norm : 0;
}

void ExpectBestMatches(int width, int height, const BlockMatchOptions& options) {
  Context context;
  const Raster<float> first = Random8Bit(width, height, 1);
  const Raster<float> second = Random8Bit(width, height, 2);
  const BlockMatches matches = MatchBlocks(first, second, options, context);
  test::ForEachSimdTarget(
      [&] { EXPECT_TRUE(MatchBlocks(first, second, options, context).score == matches.score); });
  const Range along_y = options.components == 2 ? options.range : Range{};
  for (int i = 0; i < width * height; ++i) {
    const int x = i % width;
    const int y = i / width;
    const auto ncc = [&](int to_x, int to_y) {
      if (!second.contains(to_x, to_y)) return -2.0;
      return PlainNcc(BlockAt(first, x, y, options.block_size),
                      BlockAt(second, to_x, to_y, options.block_size));
    };
    double best = -1;
    for (int v = along_y.min; v <= along_y.max; ++v) {
      for (int u = options.range.min; u <= options.range.max; ++u) {
        best = std::max(best, ncc(x + SignOf(options.components) * u, y + v));
      }
    }
    const Position target = TargetOf(matches.field, x, y);
    ASSERT_NEAR(matches.score[i], best, 1e-4) << x << ", " << y;
    ASSERT_NEAR(ncc(static_cast<int>(target.x), static_cast<int>(target.y)), best, 1e-4);
  }
}

TEST(BlockMatch, FindsTheBestScoreOfABruteForceSearch) {
  for (const int block : {3, 5, 7, 9}) {
    for (const auto& [width, height] : {std::pair(1, 1), {2, 9}, {19, 1}, {17, 26}}) {
      ExpectBestMatches(width, height, {.range = {-2, 5}, .block_size = block, .median_size = 1});
      ExpectBestMatches(width, height,
                        {.components = 2, .range = {-1, 1}, .block_size = block, .median_size = 1});
    }
  }
}

TEST(BlockMatch, DoesSoAcrossTilesAndOverWideRanges) {
  ExpectBestMatches(101, 2, {.range = {-70, 75}, .block_size = 3, .median_size = 1});
  ExpectBestMatches(5, 53, {.components = 2, .range = {-4, 4}, .block_size = 3, .median_size = 1});
}

TEST(BlockMatch, KeepsMatchesInsideAfterTheMedian) {
  Context context;
  const Raster<float> image = Random8Bit(20, 12, 1);
  for (const Range range : {Range{4, 9}, Range{50, 60}}) {
    const Field field = MatchBlocks(image, Random8Bit(20, 12, 2), {.range = range}, context).field;
    for (int i = 0; i < 20 * 12; ++i) EXPECT_TRUE(Covers(image, TargetOf(field, i % 20, i / 20)));
  }
}

TEST(BlockMatch, LeavesFlatImagesAtRest) {
  Context context;
  const Raster<float> flat(12, 12, 0.3F);
  const BlockMatches matches =
      MatchBlocks(flat, flat, {.components = 2, .range = {-3, 3}}, context);
  const Raster<float> zero(12, 12, 0.F);
  EXPECT_TRUE(matches.score == zero);
  EXPECT_TRUE(matches.field == (Field{{zero, zero}}));
}

TEST(MedianFilter, AgreesWithSorting) {
  Context context;
  Raster<int16_t> raster(13, 6);
  std::ranges::copy(test::RandomRaster(13, 6, 1, -40, 40).values(), raster.data());
  for (const int size : {1, 3, 7, 15}) {
    const Raster<int16_t> filtered = MedianFilter(raster, size, context);
    for (int i = 0; i < 13 * 6; ++i) {
      std::vector<double> block = BlockAt(raster, i % 13, i / 13, size);
      std::ranges::sort(block);
      ASSERT_EQ(filtered[i], block[block.size() / 2]);
    }
  }
}

}  // namespace
}  // namespace facet
