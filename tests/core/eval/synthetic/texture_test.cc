#include "core/eval/synthetic/texture.h"

#include <cmath>

#include "gtest/gtest.h"

namespace facet {
namespace {

// The RMS difference in green between points that are `step` apart.
double RmsChange(const Texture& texture, double step) {
  constexpr int kCount = 4000;
  double sum = 0;
  for (int i = -kCount / 2; i < kCount / 2; ++i) {
    const Point point = {3.7 * i, 1.3 * i};
    sum += std::pow(texture.At({point.x + step, point.y})[1] - texture.At(point)[1], 2);
  }
  return std::sqrt(sum / kCount);
}

TEST(Texture, IsSmoothYetHasDetailAtEveryScale) {
  EXPECT_LT(RmsChange({}, 0.01), 0.001);
  EXPECT_GT(RmsChange({}, 1), 10.0 / 255);
  EXPECT_GT(RmsChange({}, 50), 2 * RmsChange({}, 1));
}

TEST(Texture, ContrastScalesTheVariation) {
  EXPECT_NEAR(RmsChange({.contrast = 0.25}, 1), RmsChange({}, 1) / 4, 1e-6);
  const Texture wall = {.color = {0.25, 0.5, 0.75}, .contrast = 0};
  EXPECT_EQ(wall.At({12.5, -7}), wall.color);
}

}  // namespace
}  // namespace facet
