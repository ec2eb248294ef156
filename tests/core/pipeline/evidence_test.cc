// Evidence from other sizes and from another matcher, and the choice of rasters.

#include <algorithm>
#include <vector>

#include "core/matching/fusion.h"
#include "gtest/gtest.h"
#include "tests/support/scenes.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using test::Ok;

Vote VoteFor(float value, uint8_t confidence, float size = 1) {
  return {{{{Raster<float>(3, 2, value)}}, {3, 2, confidence}}, size};
}

TEST(Decide, FollowsTheWeightOfConfidenceAndTakesDetailFromTheLargestSize) {
  Context context;
  const auto decide = [&](const std::vector<Vote>& votes) { return Decide(votes, {}, context); };
  EXPECT_NEAR(decide({VoteFor(9, 60), VoteFor(9, 60), VoteFor(20, 240)}).field[0][0], 20, 0.01);
  EXPECT_NEAR(decide({VoteFor(9, 220), VoteFor(20, 200), VoteFor(20, 200)}).field[0][0], 20, 0.01);
  EXPECT_NEAR(decide({VoteFor(9.4F, 250, 0.5F), VoteFor(9, 250)}).field[0][0], 9, 0.02);
  EXPECT_GT(decide({VoteFor(9, 250), VoteFor(9, 250)}).trust[0], 100);
  EXPECT_EQ(decide({VoteFor(9, 250), VoteFor(20, 250)}).trust[0], 0);
}

ScenePair Disc(Problem problem) {
  return Render(problem, {200,
                          140,
                          {{.texture = {.seed = 1}, .disparity = {3}, .motion = {{{-1}, {0.5}}}},
                           {.shape = Shape::Ellipse({60, 70}, 28, 28),
                            .texture = {.seed = 2},
                            .disparity = {11},
                            .motion = {{{6}, {1}}}}}});
}

// The truth on the left half, and noise with no confidence on the right.
ScenePair WithHalfNoise(Problem problem, uint32_t seed) {
  ScenePair pair = Disc(problem);
  pair.inputs.initial = pair.truth;
  pair.inputs.initial_confidence = {200, 140, 255};
  const Raster<float> noise = test::RandomRaster(200, 140, seed, -300, 300);
  for (size_t i = 0; i < noise.size(); ++i) {
    if (i % 200 < 100) continue;
    pair.inputs.initial_confidence[i] = 0;
    for (Raster<float>& component : pair.inputs.initial.components) component[i] = noise[i];
  }
  return pair;
}

TEST(AnotherMatcher, ValuesWithoutConfidenceLeaveNoTrace) {
  for (const Problem problem : {Problem::kDisparity, Problem::kFlow}) {
    for (const Options& options : {Options(), Options{.scale = 0.5, .reverse = true}}) {
      const Result one = Ok(test::Solve(WithHalfNoise(problem, 1), options));
      EXPECT_TRUE(test::SameRasters(one, Ok(test::Solve(WithHalfNoise(problem, 2), options))));
      EXPECT_TRUE(one.summary.warnings.empty());
      if (options.reverse) continue;
      EXPECT_GT(test::PercentWithin(one.field, Disc(problem).truth, 0.5), 97);
    }
  }
}

TEST(AnotherMatcher, ADoubtfulPatchGivesWayAndASureOneStays) {
  for (const auto& [confidence, expected] : {std::pair<uint8_t, float>(40, 3), {255, 8}}) {
    ScenePair pair = Disc(Problem::kDisparity);
    pair.inputs.initial = pair.truth;
    pair.inputs.initial_confidence = {200, 140, 255};
    for (int y = 30; y < 110; ++y) {
      std::fill_n(&pair.inputs.initial[0](110, y), 80, 8);
      std::fill_n(&pair.inputs.initial_confidence(110, y), 80, confidence);
    }
    EXPECT_NEAR(Ok(test::Solve(pair)).field[0](150, 70), expected, 0.2);
  }
}

TEST(AnotherMatcher, ItsConfidenceNeedsAFieldOfThatSize) {
  ScenePair pair = Disc(Problem::kFlow);
  pair.inputs.initial_confidence = {20, 14, 255};
  EXPECT_THAT(test::Solve(pair).status(),
              test::IsError("OPTION_NOT_APPLICABLE", "needs `initial`"));
  pair.inputs.initial = pair.truth;
  EXPECT_THAT(test::Solve(pair).status(), test::IsError("FIELD_SIZE_MISMATCH", "20x14"));
}

TEST(ChosenRasters, ChangeNoOtherValue) {
  ScenePair pair = Disc(Problem::kDisparity);
  pair.inputs.calibration = {.rectified = {100, 100, 100, 70, 0.1}};
  const Options options = {.scale = 0.6, .min_confidence = 0.5};
  const Result all = Ok(SolveDisparity(pair.inputs, options));
  const RasterChoice depth = {false, false, false, false, true, false, false, false, false};
  const Result some = Ok(SolveDisparity(pair.inputs, options, {.rasters = depth}));
  EXPECT_TRUE(some.field.empty() && some.labels.empty() && some.confidence.empty() &&
              some.kinds.empty());
  EXPECT_EQ(some.width, 200);
  EXPECT_TRUE(
      std::ranges::equal(std::as_bytes(some.depth.values()), std::as_bytes(all.depth.values())));
  ASSERT_EQ(some.regions.size(), all.regions.size());
  EXPECT_TRUE(some.regions[0].outline.empty());
  EXPECT_EQ(some.regions[0].confidence, all.regions[0].confidence);
  EXPECT_TRUE(some.objects == all.objects);
}

}  // namespace
}  // namespace facet
