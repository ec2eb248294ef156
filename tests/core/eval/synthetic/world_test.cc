#include "core/eval/synthetic/world.h"

#include <cmath>
#include <numbers>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/worlds/world_truth.h"

namespace facet {
namespace {

using ::testing::DoubleNear;
using ::testing::Pointwise;

// A camera that drives and turns, past a box that stands and one that crosses its way.
World Street() {
  return {.pose =
              [](int frame) {
                return CameraPose{
                    .position = {0, 0.2 * frame}, .yaw = 0.01 * frame, .pitch = 0.1, .roll = 0.05};
              },
          .boxes = {{.position = {-2, 7}, .size = {1.5, 1.2, 3}, .yaw = 0.3},
                    {.position = {1, 5}, .travel = [](int frame) { return Spot{-0.1 * frame}; }}}};
}

// For the pixels with this label, in levels of 255: how far `second` is from `first` at the end of
// each pixel's flow, on average.
double WarpError(const Image& first, const Image& second, const Field& flow,
                 const Raster<int32_t>& labels, int32_t label) {
  const Raster<float>& to = second.channels[1];
  double sum = 0;
  int count = 0;
  for (int y = 0; y < labels.height(); ++y) {
    for (int x = 0; x < labels.width(); ++x) {
      const float u = static_cast<float>(x) + flow[0](x, y);
      const float v = static_cast<float>(y) + flow[1](x, y);
      const int i = static_cast<int>(std::floor(u));
      const int j = static_cast<int>(std::floor(v));
      if (labels(x, y) != label || !to.contains(i, j) || !to.contains(i + 1, j + 1)) continue;
      const auto along = [&](int row) {
        return std::lerp(to(i, row), to(i + 1, row), u - std::floor(u));
      };
      sum +=
          std::abs(std::lerp(along(j), along(j + 1), v - std::floor(v)) - first.channels[1](x, y));
      ++count;
    }
  }
  return 255 * sum / count;
}

TEST(World, TheTruthWarpsOneViewOntoTheOther) {
  const World world = Street();
  const Image left = world.Render(2);
  const Raster<int32_t> labels = world.Labels(2);
  Field leftwards = world.Disparity(2);
  for (float& value : leftwards[0].values()) value = -value;
  leftwards.components.emplace_back(world.width, world.height, 0.0F);

  const auto expect_fit = [&](const Image& second, const Field& flow) {
    for (const int32_t label : {World::kBackdrop, World::kGround, 0, 1}) {
      const double error = WarpError(left, second, flow, labels, label);
      EXPECT_LT(error, 4) << label;
      for (const float shift : {-0.5F, 0.5F}) {
        Field shifted = flow;
        for (float& value : shifted[0].values()) value += shift;
        EXPECT_LT(error, WarpError(left, second, shifted, labels, label)) << label;
      }
    }
  };
  expect_fit(world.Render(2, View::kRight), leftwards);
  expect_fit(world.Render(3), world.Flow(2, 3));
}

TEST(World, GivesPlacesInTheCamerasCoordinates) {
  // In frame 1 the camera is 2 m further on, and looks to the left at the box.
  const World world = {.pose =
                           [](int frame) {
                             return CameraPose{.position = {0, 2.0 * frame},
                                               .height = 1,
                                               .yaw = frame * std::numbers::pi / 2};
                           },
                       .boxes = {{.position = {-6.5, 2}, .size = {1, 3, 1}}}};
  const RigidMotion motion = CameraIn(world, 0, 1);
  EXPECT_THAT(motion.rotation, Pointwise(DoubleNear(1e-9), {0, 0, -1, 0, 1, 0, 1, 0, 0}));
  EXPECT_THAT(motion.translation, Pointwise(DoubleNear(1e-9), {0, 0, 2}));
  EXPECT_THAT(world.CenterOf(0, 1), Pointwise(DoubleNear(1e-9), {0.0, -0.5, 6.5}));
  EXPECT_EQ(world.Labels(1)(120, 80), 0);
  EXPECT_FLOAT_EQ(world.Disparity(1)[0](120, 80), 200 * 0.3F / 6);
}

}  // namespace
}  // namespace facet
