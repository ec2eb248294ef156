// Stereo scenes in which a partition is tempted to invent surfaces.

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <numbers>

#include "core/eval/measures.h"
#include "core/image/sampling.h"
#include "facet/io.h"
#include "gtest/gtest.h"
#include "tests/support/data.h"
#include "tests/support/scenes.h"
#include "tests/support/status.h"
#include "tests/worlds/degrade.h"

namespace facet {
namespace {

using test::Ok;

ScenePair WithNoise(ScenePair pair, double noise = 0.004) {
  pair.inputs.first = Degrade(pair.inputs.first, {.noise = noise, .seed = 1});
  pair.inputs.second = Degrade(pair.inputs.second, {.noise = noise, .seed = 2});
  return pair;
}

// The image lowered by `rows` in two opposite corners, and raised by as much in the other two.
Image Saddled(const Image& image, float rows) {
  Image bent = image;
  for (size_t c = 0; c < image.channels.size(); ++c) {
    for (int y = 0; y < image.height(); ++y) {
      for (int x = 0; x < image.width(); ++x) {
        const float from =
            y - rows * (2.F * x / image.width() - 1) * (2.F * y / image.height() - 1);
        const int whole = static_cast<int>(std::floor(from));
        const auto at = [&](int i) {
          return image.channels[c](x, std::clamp(whole + i, 0, image.height() - 1));
        };
        bent.channels[c](x, y) = Cubic(at(-1), at(0), at(1), at(2)).At(from - whole);
      }
    }
  }
  return bent;
}

TEST(Phantoms, ASaddleOfARowAndAHalfCostsUnderATenthMoreError) {
  double straight = 0;
  double bent = 0;
  for (const int seed : {1, 2, 3}) {
    const ScenePair clean = Render(Problem::kDisparity, DemoScene(640, 400, seed));
    ScenePair saddled = clean;
    saddled.inputs.second = Saddled(clean.inputs.second, 1.5F);
    const Result result = Ok(test::Solve(WithNoise(saddled)));
    EXPECT_TRUE(result.summary.warnings.empty());
    bent += Ok(Evaluate(result.field, clean.truth)).mean_error;
    straight += Ok(Evaluate(Ok(test::Solve(WithNoise(clean))).field, clean.truth)).mean_error;
  }
  EXPECT_LT(bent, 1.1 * straight);
}

// A slanted, faintly marked wall with a panel of stripes. They advance by `across` and `down`
// periods for each pixel.
ScenePair StripedWall(double across, double down) {
  constexpr AffineModel kWall = {12, 0.02, 0.015};
  ScenePair pair = Render(Problem::kDisparity,
                          {480, 320, {{.texture = {.contrast = 0.4F}, .disparity = kWall}}});
  for (Image* view : {&pair.inputs.first, &pair.inputs.second}) {
    for (int y = 70; y < 250; ++y) {
      for (int column = 0; column < 480; ++column) {
        const double x =
            view == &pair.inputs.first ? column : (column + kWall.At(0, y)) / (1 - kWall.dx);
        const double inside = std::clamp(std::min(x - 130, 370 - x), 0.0, 1.0);
        const double stripe = 0.5 + 0.2 * std::sin(2 * std::numbers::pi * (across * x + down * y));
        for (Raster<float>& channel : view->channels)
          channel(column, y) += static_cast<float>(inside * (stripe - channel(column, y)));
      }
    }
  }
  return pair;
}

TEST(Phantoms, RibsAndLouvresOnASlantedWallLeaveOneRegion) {
  for (const auto& [across, down] :
       {std::pair(1 / 9.0, 0.0), {1 / 14.0, 0.0}, {1 / 200.0, 1 / 8.0}}) {
    ScenePair pair = StripedWall(across, down);
    pair.inputs.second = Saddled(pair.inputs.second, 1);
    const Result result = Ok(test::Solve(WithNoise(pair), {.max_disparity = 48}));
    EXPECT_EQ(result.regions.size(), 1) << across;
    EXPECT_GT(test::PercentWithin(result.field, pair.truth, 0.5), 99) << across;
  }
}

TEST(Phantoms, FaintGroundKeepsItsPlane) {
  const Scene scene = {
      640,
      300,
      {{.texture = {.seed = 1}, .disparity = {4}},
       {Shape::Rectangle({320, 220}, 900, 200), {.seed = 2, .contrast = 0.12F}, {-32, 0, 0.3}}}};
  ScenePair pair = Render(Problem::kDisparity, scene);
  pair.inputs.second = Saddled(pair.inputs.second, 1.2F);
  const Result result = Ok(test::Solve(WithNoise(pair, 0.008), {.max_disparity = 64}));
  EXPECT_LE(result.regions.size(), 3);
  EXPECT_GT(test::PercentWithin(result.field, pair.truth, 1), 99);
}

TEST(Phantoms, ABlankSkyIsFewRegionsAndFarOrUnsure) {
  const Scene scene = {
      480,
      320,
      {{.texture = {.color = {0.8F, 0.85F, 0.95F}, .contrast = 0}},
       {Shape::Rectangle({240, 220}, 700, 240), {.seed = 2}, {-6, 0, 0.1}},
       {Shape::Ellipse({300, 120}, 40, 70), {.seed = 3, .color = {0.3F, 0.5F, 0.2F}}, {22}}}};
  const Result result = Ok(test::Solve(WithNoise(Render(Problem::kDisparity, scene))));
  EXPECT_LE(result.regions.size(), 5);
  for (const int x : {40, 160}) EXPECT_LT(result.field[0](x, 40), 8) << x;
  // Beside the tree, its edge is all that matches. The sky there may take a near plane, but unsure.
  EXPECT_LT(result.field[0](400, 40), 23);
  EXPECT_LT(result.confidence(400, 40), 128);
}

TEST(Phantoms, AWallKeepsOneModelOnBothSidesOfAPole) {
  const Scene scene = {
      400,
      240,
      {{.texture = {.contrast = 0.3F}, .disparity = {6, 0.01, 0.01}},
       {Shape::Rectangle({330, 120}, 30, 400), {.seed = 1, .color = {0.7F, 0.3F, 0.2F}}, {20}}}};
  const Result result = Ok(test::Solve(WithNoise(Render(Problem::kDisparity, scene))));
  ASSERT_EQ(result.regions.size(), 3);
  EXPECT_NE(result.labels(100, 120), result.labels(380, 120));
  EXPECT_EQ(result.regions[result.labels(100, 120)].model,
            result.regions[result.labels(380, 120)].model);
}

TEST(Phantoms, NoWallOrPitStandsOnTheLawnAndPavementOfADrive) {
  FACET_NEEDS_DATA();
  const std::filesystem::path drive = test::DataDir() / "drives/kitti-odometry-06";
  for (const char* frame : {"000000.png", "000014.png", "000017.png", "000021.png"}) {
    const Result result = Ok(SolveDisparity(
        {Ok(LoadImage(drive / "left" / frame)), Ok(LoadImage(drive / "right" / frame))}));
    // Level ground at the camera's height gains a third of a pixel with each row, and a wall
    // nothing.
    for (const int x : {120, 300, 600, 900, 1100})
      EXPECT_NEAR((result.field[0](x, 360) - result.field[0](x, 310)) / 50, 0.33, 0.2)
          << frame << " " << x;
  }
}

}  // namespace
}  // namespace facet
