// Masks, black borders, and solving on another grid than the first image's.

#include <algorithm>
#include <cmath>

#include "core/eval/measures.h"
#include "core/image/gaps.h"
#include "gtest/gtest.h"
#include "tests/support/data.h"
#include "tests/support/scenes.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using test::Ok;

constexpr Problem kProblems[] = {Problem::kDisparity, Problem::kFlow};

// Leaves out a band that cuts the image in two, and a box.
Raster<uint8_t> BandAndBox(int width, int height) {
  Raster<uint8_t> mask(width, height, 255);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      if (std::abs(x - y / 4 - 90) < 6 || (x > 20 && x < 50 && y > 60)) mask(x, y) = 0;
    }
  }
  return mask;
}

void Fill(Image& image, const Raster<uint8_t>& mask, const Raster<float>& values) {
  for (Raster<float>& channel : image.channels) {
    for (size_t i = 0; i < mask.size(); ++i) channel[i] = mask[i] != 0 ? channel[i] : values[i];
  }
}

TEST(Mask, LeavesOutPixelsThatThenInfluenceNothing) {
  for (const Problem problem : kProblems) {
    for (const Options& options :
         {Options{},
          {.preset = Preset::kPaper},
          {.preset = Preset::kTwoStage, .data_term = DataTermKind::kRobust},
          {.scale = 0.6}}) {
      test::ScenePair pair = test::Render(problem, DemoScene(160, 112));
      const Raster<uint8_t> mask = pair.inputs.first.mask = BandAndBox(160, 112);
      const Result result = Ok(test::Solve(pair, options));
      test::ExpectExactPartition(result);
      for (size_t i = 0; i < mask.size(); ++i) ASSERT_EQ(result.labels[i] < 0, mask[i] == 0);

      Fill(pair.inputs.first, mask, test::RandomRaster(160, 112, 1));
      const Result other = Ok(test::Solve(pair, options));
      EXPECT_TRUE(other.labels == result.labels && other.regions == result.regions);
    }
  }
}

TEST(Mask, CostsTheOtherPixelsNoAccuracy) {
  for (const Problem problem : kProblems) {
    test::ScenePair pair = test::Render(problem, DemoScene(240, 160));
    const Raster<uint8_t> mask = BandAndBox(240, 160);
    Context context;
    Forget(mask, pair.truth, context);
    const double clean = test::PercentWithin(Ok(test::Solve(pair)).field, pair.truth, 0.5);
    pair.inputs.first.mask = mask;
    EXPECT_GT(test::PercentWithin(Ok(test::Solve(pair)).field, pair.truth, 0.5), clean - 1.5);
  }
}

TEST(Mask, IslandsOverrideTheLimits) {
  test::ScenePair pair = test::Render(Problem::kDisparity, DemoScene(160, 112));
  pair.inputs.first.mask = BandAndBox(160, 112);
  EXPECT_EQ(Ok(test::Solve(pair, {.regions = 1})).regions.size(), 2);
  EXPECT_EQ(Ok(test::Solve(pair, {.regions = 3})).regions.size(), 3);
  std::ranges::fill(pair.inputs.first.mask.values(), 0);
  EXPECT_TRUE(Ok(test::Solve(pair)).regions.empty());
  pair.inputs.first.mask = {3, 3, 0};
  EXPECT_THAT(test::Solve(pair).status(), test::IsError("MASK_SIZE_MISMATCH", "3x3"));
}

TEST(BlackBorder, DoesNotDragItsNeighbours) {
  FACET_NEEDS_DATA();
  test::ScenePair pair = test::LoadScene("stereo/cones");
  const int width = pair.truth.width();
  const int height = pair.truth.height();
  // The barrel that undistortion leaves.
  Raster<uint8_t> inside(width, height);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const double u = 2.0 * x / width - 1;
      const double v = 2.0 * y / height - 1;
      inside(x, y) =
          std::abs(u) < 0.97 - 0.08 * v * v && std::abs(v) < 0.96 - 0.08 * u * u ? 255 : 0;
    }
  }
  Context context;
  Forget(inside, pair.truth, context);
  const double clean = Ok(Evaluate(Ok(test::Solve(pair)).field, pair.truth)).bad_1_percent;
  EXPECT_TRUE(FindBlackBorder(pair.inputs.first).empty());
  for (Image* view : {&pair.inputs.first, &pair.inputs.second})
    Fill(*view, inside, {width, height, 0});
  const Result result = Ok(test::Solve(pair));
  EXPECT_LT(Ok(Evaluate(result.field, pair.truth)).bad_1_percent, clean + 2.5);
  EXPECT_EQ(*std::ranges::min_element(result.labels.values()), 0);
  EXPECT_EQ(result.confidence(0, 0), 0);
  EXPECT_TRUE(result.summary.warnings.empty());
}

TEST(BlackBorder, IsNotABlackBackdrop) {
  const Layer object = {Shape::Rectangle({80, 56}, 50, 40), {.seed = 1}, {6}};
  EXPECT_TRUE(FindBlackBorder(RenderStereo({160, 112, {object}}).first).empty());
}

TEST(Scale, GivesResultsInInputPixels) {
  for (const Problem problem : kProblems) {
    const test::ScenePair pair = test::Render(problem, DemoScene(401, 299));
    const Result result =
        Ok(test::Solve(pair, test::WithRange({.min_region_size = 300, .scale = 0.5}, problem, 41)));
    test::ExpectExactPartition(result);
    EXPECT_GT(test::PercentWithin(result.field, pair.truth, 0.5), 93);
    EXPECT_EQ(result.summary.options.max_disparity.value_or(
                  result.summary.options.max_motion.value_or(0)),
              41);
    EXPECT_GE(result.regions.back().area, 300);
  }
}

TEST(Scale, KeepsToTheLeastAreaInInputPixels) {
  const test::ScenePair pair = test::Render(Problem::kDisparity, DemoScene(201, 149));
  for (const double scale : {0.3, 0.45, 0.7, 0.9}) {
    const Result result =
        Ok(test::Solve(pair, {.lambda = 0, .min_region_size = 50, .scale = scale}));
    test::ExpectExactPartition(result);
    EXPECT_GE(result.regions.back().area, 50) << scale;
  }
}

TEST(Reverse, SolvesInTheSecondImagesPixels) {
  // One slanted plane: d = 4 + x / 20 in the left view is (4 + x / 20) / 0.95 in the right one.
  const Layer wall = {.disparity = {4, 0.05, 0}, .motion = {{{-4, -0.05, 0}, {2}}}};
  for (const Problem problem : kProblems) {
    test::ScenePair pair = test::Render(problem, {200, 120, {wall}});
    for (const bool given : {false, true}) {
      if (given) pair.inputs.initial = pair.truth;
      const Result result = Ok(test::Solve(pair, {.reverse = true}));
      test::ExpectExactPartition(result);
      EXPECT_NEAR(result.field[0](20, 60), 5 / 0.95, 0.05);
      EXPECT_NEAR(result.field[0](160, 60), 12 / 0.95, 0.05);
      EXPECT_EQ(result.occlusion(198, 60), 255);
      EXPECT_EQ(result.occlusion(1, 60), 0);
      EXPECT_TRUE(result.summary.warnings.empty());
    }
  }
}

}  // namespace
}  // namespace facet
