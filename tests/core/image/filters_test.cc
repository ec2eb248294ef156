#include <cmath>

#include "core/image/edge_weights.h"
#include "core/image/filters.h"
#include "core/image/gaps.h"
#include "core/image/sampling.h"
#include "gmock/gmock.h"
#include "tests/support/scenes.h"

namespace facet {
namespace {

using testing::ElementsAre;

// The sum of weight(i) * weight(j) * raster(x + i, y + j), with mirrored borders.
template <typename Weight>
double Convolve(const Raster<float>& raster, int x, int y, int first, int last, Weight weight) {
  double sum = 0;
  for (int j = first; j <= last; ++j) {
    for (int i = first; i <= last; ++i) {
      sum += weight(i) * weight(j) *
             raster(Reflect(x + i, raster.width()), Reflect(y + j, raster.height()));
    }
  }
  return sum;
}

TEST(Filters, AgreeWithPlainConvolution) {
  Context context;
  for (const auto& [width, height] : {std::pair(1, 1), {2, 7}, {37, 20}}) {
    const Raster<float> raster = test::RandomRaster(width, height, 1);
    const Raster<float> mean = BoxFilter(raster, 2, context);
    const Raster<float> half = Halve(raster, context);
    ASSERT_EQ(half.width(), (width + 1) / 2);
    for (int i = 0; i < width * height; ++i) {
      const int x = i % width;
      const int y = i / width;
      EXPECT_NEAR(mean[i], Convolve(raster, x, y, -2, 2, [](int) { return 0.2; }), 1e-6);
      EXPECT_NEAR(half(x / 2, y / 2),
                  Convolve(raster, x / 2 * 2, y / 2 * 2, -1, 2,
                           [](int k) { return k == 0 || k == 1 ? 0.375 : 0.125; }),
                  1e-6);
    }
  }
}

TEST(Cubic, HasKeyssWeightsAndMeetsTheSamples) {
  EXPECT_EQ(Cubic(1, 0, 0, 0).At(0.5), -3.F / 32);
  EXPECT_EQ(Cubic(0, 1, 0, 0).At(0.5), 19.F / 32);
  const Cubic curve(1, 0, 2, 4);
  EXPECT_EQ(curve.At(0), 0);
  EXPECT_EQ(curve.At(1), 2);
  EXPECT_NEAR(curve.SlopeAt(0.25), (curve.At(0.26) - curve.At(0.24)) / 0.02, 1e-3);
}

TEST(EdgeWeights, AreLowOnlyAcrossAnEdgeOfAnyChannel) {
  Context context;
  Image image = {{{40, 2, 0.2F}, {40, 2, 0.2F}, {40, 2, 0.2F}}};
  for (int i = 0; i < 80; ++i) image.channels[2][i] = i % 40 < 20 ? 0 : 1;
  const EdgeWeights weights = WeighEdges(image, {.floor = 0.25, .knee = 1}, context);
  EXPECT_EQ(weights.right(19, 0), EdgeWeights::kUnit / 4);
  EXPECT_EQ(weights.right(18, 0), EdgeWeights::kUnit);
  EXPECT_EQ(weights.down(19, 0), EdgeWeights::kUnit);
}

TEST(FillHoles, TakesTheBackgroundForDisparityAndTheNearestForFlow) {
  Context context;
  Raster<float> values(5, 2, NAN);
  values(1, 1) = 7;
  values(4, 1) = 3;
  const auto filled = [&](const Field& field) {
    const Field result = FillHoles(field, context);
    return std::vector(result[0].values().begin(), result[0].values().end());
  };
  EXPECT_THAT(filled({{values}}), ElementsAre(7, 7, 3, 3, 3, 7, 7, 3, 3, 3));
  EXPECT_THAT(filled({{values, values}}), ElementsAre(7, 7, 7, 3, 3, 7, 7, 7, 3, 3));
  EXPECT_THAT(filled({{{2, 1, NAN}}}), ElementsAre(0, 0));
}

}  // namespace
}  // namespace facet
