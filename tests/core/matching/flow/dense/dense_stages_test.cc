// The kernels of the refinement, against plain references.

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "core/image/filters.h"
#include "core/matching/flow/dense/refinement.h"
#include "core/matching/flow/dense/warp.h"
#include "gtest/gtest.h"
#include "tests/support/scenes.h"
#include "tests/support/simd.h"

namespace facet {
namespace {

float Clamped(const Raster<float>& raster, int x, int y) {
  return raster(std::clamp(x, 0, raster.width() - 1), std::clamp(y, 0, raster.height() - 1));
}

// The sum of kernel(dx) kernel(dy) times the pixel at that distance from (x, y).
template <typename Kernel>
double Convolve(const Raster<float>& raster, double x, double y, Kernel kernel) {
  double sum = 0;
  for (int j = static_cast<int>(y) - 2; j <= y + 2; ++j) {
    for (int i = static_cast<int>(x) - 2; i <= x + 2; ++i)
      sum += kernel(std::abs(i - x)) * kernel(std::abs(j - y)) * Clamped(raster, i, j);
  }
  return sum;
}

TEST(Smooth, MatchesAPlainConvolution) {
  Context context;
  const Raster<float> raster = test::RandomRaster(37, 19, 1);
  const Raster<float> smooth = Smooth(raster, 0.2F, context);
  const auto kernel = [](double d) { return d == 0 ? 0.6 : d == 1 ? 0.2 : 0; };
  for (int i = 0; i < 37 * 19; ++i) {
    const int y = i / 37;
    EXPECT_NEAR(smooth[i], Convolve(raster, i % 37, y, kernel), 1e-6);
  }
}

TEST(WarpSource, MatchesKeyssKernel) {
  constexpr int kWidth = 71;
  const auto keys = [](double d) {
    if (d >= 2) return 0.0;
    return d < 1 ? (1.25 * d - 2.25) * d * d + 1 : -0.75 * (((d - 5) * d + 8) * d - 4);
  };
  Context context;
  const Raster<float> raster = test::RandomRaster(kWidth, 9, 1);
  const Raster<float> flow = test::RandomRaster(kWidth, 2, 2, -6, 6);
  const WarpSource source({{raster}}, context);
  test::ForEachSimdTarget([&] {
    std::vector<float> row(kWidth);
    source.WarpRow(0, 4, kWidth, flow.row(0), flow.row(1), std::array{row.data()});
    for (int x = 0; x < kWidth; ++x) {
      EXPECT_NEAR(row[x],
                  Convolve(raster, std::clamp(x + flow(x, 0), 0.F, kWidth - 1.F),
                           std::clamp(4 + flow(x, 1), 0.F, 8.F), keys),
                  1e-5);
    }
  });
}

TEST(Relaxation, ReachesAZeroGradient) {
  const Tile tile = {.left = 0, .top = 0, .width = 36, .height = 7, .halo = 1};
  std::array<TileBuffer<float>, 9> planes;
  auto random = [&, index = 0](float low, float high) mutable {
    float* plane = planes[index].For(tile);
    std::ranges::copy(test::RandomRaster(tile.size(), 1, ++index, low, high).values(), plane);
    return plane;
  };
  const FlowSystem system = {random(1, 2),  random(-0.5, 0.5), random(1, 2), random(-1, 1),
                             random(-1, 1), random(0, 3),      random(0, 3)};
  float* u = random(-1, 1);
  float* v = random(-1, 1);
  Relaxation().Run(tile, system, 100, u, v);
  const int stride = tile.stride();
  for (int i = stride; i < tile.size() - stride; ++i) {
    const auto tension = [&](const float* w) {
      return system.right[i] * (w[i] - w[i + 1]) + system.right[i - 1] * (w[i] - w[i - 1]) +
             system.down[i] * (w[i] - w[i + stride]) +
             system.down[i - stride] * (w[i] - w[i - stride]);
    };
    EXPECT_NEAR(system.uu[i] * u[i] + system.uv[i] * v[i] + tension(u), system.bu[i], 1e-4);
    EXPECT_NEAR(system.uv[i] * u[i] + system.vv[i] * v[i] + tension(v), system.bv[i], 1e-4);
  }
}

TEST(WeightedMedian, IsThePlainMedianUnderEqualWeights) {
  constexpr int kWidth = 141;
  constexpr int kHeight = 11;
  Context context;
  const Field flow = {{test::RandomRaster(kWidth, kHeight, 1), {kWidth, kHeight, 3}}};
  const Field filtered =
      WeightedMedian(flow, {{{kWidth, kHeight, 0.5F}}}, {kWidth, kHeight, 255}, 2, {}, context);
  EXPECT_TRUE(filtered[1] == flow[1]);
  for (int i = 0; i < kWidth * kHeight; ++i) {
    std::array<float, 25> values;
    for (int tap = 0; tap < 25; ++tap)
      values[tap] =
          Clamped(flow[0], i % kWidth + 2 * (tap % 5 - 2), i / kWidth + 2 * (tap / 5 - 2));
    std::ranges::sort(values);
    EXPECT_NEAR(filtered[0][i], values[12], 1.0 / 128);
  }
}

TEST(WeightedMedian, KeepsAThinLineOfAnotherColour) {
  Context context;
  Image image = {{{20, 20, 0.2F}}};
  Field flow = {{{20, 20, 0}, {20, 20, 0}}};
  std::fill_n(image.channels[0].row(9), 20, 0.7F);
  std::fill_n(flow[0].row(9), 20, 5);
  EXPECT_TRUE(WeightedMedian(flow, image, {20, 20, 255}, 1, {}, context) == flow);
}

TEST(AdoptBetterMotions, RepairsAStripeOfWrongMotion) {
  Context context;
  const Image image = {{test::RandomRaster(40, 28, 1)}};
  const Field still = {{{40, 28, 0}, {40, 28, 0}}};
  Field flow = still;
  for (int y = 14; y < 18; ++y) std::fill_n(flow[1].row(y), 40, 5);
  EXPECT_TRUE(AdoptBetterMotions(image, WarpSource(image, context), flow, 4, {}, context) == still);
}

}  // namespace
}  // namespace facet
