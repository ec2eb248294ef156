#include "tests/worlds/degrade.h"

#include <cmath>

#include "gtest/gtest.h"

namespace facet {
namespace {

TEST(Degrade, RampsTheGainThenOffsetsAndClips) {
  const Image clean = {.channels = {Raster<float>(3, 1, 100.0F / 255)}};
  EXPECT_EQ(Degrade(clean, {}).channels, clean.channels);
  const Image lit = Degrade(clean, {.left_gain = 0.5, .right_gain = 3, .offset = 10.0 / 255});
  EXPECT_EQ(lit.channels[0](0, 0), 60.0F / 255);
  EXPECT_EQ(lit.channels[0](1, 0), 185.0F / 255);
  EXPECT_EQ(lit.channels[0](2, 0), 1);
}

TEST(Degrade, NoiseHasTheStatedDeviationAndFollowsTheSeed) {
  const Image clean = {.channels = {Raster<float>(100, 100, 0.5)}};
  const Image noisy = Degrade(clean, {.noise = 0.05, .seed = 1});
  double sum = 0;
  double squares = 0;
  for (const float sample : noisy.channels[0].values()) {
    sum += sample - 0.5;
    squares += std::pow(sample - 0.5, 2);
  }
  EXPECT_NEAR(sum / 10'000, 0, 0.002);
  EXPECT_NEAR(std::sqrt(squares / 10'000), 0.05, 0.002);
  EXPECT_EQ(Degrade(clean, {.noise = 0.05, .seed = 1}).channels, noisy.channels);
  EXPECT_NE(Degrade(clean, {.noise = 0.05, .seed = 2}).channels, noisy.channels);
}

}  // namespace
}  // namespace facet
