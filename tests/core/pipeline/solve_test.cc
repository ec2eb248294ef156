// What the public API promises for every preset and both problems.

#include "facet/solve.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <tuple>
#include <vector>

#include "core/image/displacement.h"
#include "core/image/filters.h"
#include "core/pipeline/option_table.h"
#include "facet/version.h"
#include "gtest/gtest.h"
#include "tests/support/scenes.h"
#include "tests/support/simd.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using test::IsError;
using test::Ok;

class EverySolve : public testing::TestWithParam<std::tuple<Problem, int>> {
 protected:
  static Problem problem() { return std::get<0>(GetParam()); }
  static Options options() {
    return test::WithRange({.preset = static_cast<Preset>(std::get<1>(GetParam()))}, problem(), 10);
  }
  static test::ScenePair Pair(int width, int height) {
    return test::Render(problem(), DemoScene(width, height));
  }
};

TEST_P(EverySolve, GivesTheSameRastersForAnyThreadCountAndSimdTarget) {
  const test::ScenePair pair = Pair(171, 113);
  const Result one = Ok(test::Solve(pair, options(), {.threads = 1}));
  test::ExpectExactPartition(one);
  EXPECT_TRUE(test::SameRasters(Ok(test::Solve(pair, options(), {.threads = 5})), one));
  test::ForEachSimdTarget([&] {
    const Result two = Ok(test::Solve(pair, options(), {.threads = 2}));
    EXPECT_TRUE(test::SameRasters(two, one));
    EXPECT_EQ(two.summary.energy, one.summary.energy);
  });
}

TEST_P(EverySolve, PartitionsImagesOfAnyShape) {
  for (const auto& [width, height] :
       {std::pair(1, 1), {1, 70}, {70, 1}, {2, 2}, {5, 3}, {33, 65}, {32767, 1}}) {
    SCOPED_TRACE(testing::Message() << width << "x" << height);
    const test::ScenePair pair = {
        problem(),
        {{{test::RandomRaster(width, height, 1)}}, {{test::RandomRaster(width, height, 2)}}}};
    const Result result = Ok(test::Solve(pair, options()));
    EXPECT_EQ(result.labels.width(), width);
    EXPECT_EQ(result.field.component_count(), ComponentsOf(problem()));
    test::ExpectExactPartition(result);
  }
}

TEST_P(EverySolve, KeepsToTheLimitsOnRegions) {
  const test::ScenePair pair = Pair(171, 113);
  Options limited = options();
  const auto price = limited.preset == Preset::kTwoStage ? &Options::alpha2 : &Options::lambda;
  limited.*price = 0.01;
  limited.min_region_size = 1;
  const size_t many = Ok(test::Solve(pair, limited)).regions.size();
  EXPECT_GT(many, 8);

  limited.min_region_size = 300;
  const Result large = Ok(test::Solve(pair, limited));
  EXPECT_GE(large.regions.back().area, 300);
  EXPECT_GT(large.regions.size(), 3);
  test::ExpectExactPartition(large);

  for (const int count : {1, 3}) {
    limited.regions = count;
    const Result few = Ok(test::Solve(pair, limited));
    EXPECT_EQ(few.regions.size(), count);
    test::ExpectExactPartition(few);
  }

  limited = options();
  limited.*price = 1e6;
  EXPECT_EQ(Ok(test::Solve(pair, limited)).regions.size(), 1);
}

TEST_P(EverySolve, FindsTheRangeAndTakesGreyBesideColor) {
  test::ScenePair pair = Pair(171, 113);
  Context context;
  pair.inputs.second.channels = {ToGrey(pair.inputs.second, context)};
  const Options used = Ok(test::Solve(pair, {.preset = options().preset})).summary.options;
  const SceneRange truth = RangeOf(DemoScene(171, 113));
  const int expected = problem() == Problem::kFlow ? truth.max_motion : truth.max_disparity;
  const int found =
      problem() == Problem::kFlow ? used.max_motion.value() : used.max_disparity.value();
  EXPECT_GE(found, expected - 1);
  EXPECT_LE(found, 2 * expected);
}

TEST_P(EverySolve, ReportsItsVersionAndOptionsThatRepeatIt) {
  const test::ScenePair pair = Pair(171, 113);
  for (const double scale : {1.0, 0.7}) {
    const Result first = Ok(test::Solve(pair, {.preset = options().preset, .scale = scale}));
    const Result again = Ok(test::Solve(pair, first.summary.options));
    EXPECT_TRUE(test::SameRasters(first, again)) << scale;
    EXPECT_EQ(first.summary.options, again.summary.options);
    EXPECT_TRUE(again.summary.warnings.empty());
    EXPECT_EQ(first.summary.version, Version());
  }
}

TEST_P(EverySolve, ReportsProgressThatRisesToOne) {
  std::vector<double> fractions;
  bool had_energy = false;
  const auto record = [&](const Progress& progress) {
    fractions.push_back(progress.fraction);
    had_energy |= progress.energy.has_value() && progress.iteration > 0;
    return true;
  };
  Ok(test::Solve(Pair(64, 48), options(), {.on_progress = record}));
  EXPECT_TRUE(std::ranges::is_sorted(fractions));
  EXPECT_EQ(fractions.back(), 1);
  EXPECT_TRUE(had_energy);
}

TEST_P(EverySolve, StopsWhenTheCallbackSaysSo) {
  const test::ScenePair pair = Pair(64, 48);
  for (const double stop_at : {0.0, 0.3, 0.9}) {
    int refusals = 0;
    const auto refuse = [&](const Progress& progress) {
      refusals += progress.fraction >= stop_at ? 1 : 0;
      return refusals == 0;
    };
    EXPECT_EQ(test::Solve(pair, options(), {.on_progress = refuse}).status().code(),
              absl::StatusCode::kCancelled);
    EXPECT_EQ(refusals, 1);
  }
}

INSTANTIATE_TEST_SUITE_P(, EverySolve,
                         testing::Combine(testing::Values(Problem::kDisparity, Problem::kFlow),
                                          testing::Range(0,
                                                         static_cast<int>(PresetNames().size()))),
                         [](const auto& test) {
                           std::string preset = PresetNames()[std::get<1>(test.param)];
                           std::ranges::replace(preset, '-', '_');
                           return NameOf(std::get<0>(test.param)) + "_" + preset;
                         });

TEST(Solve, GivesTheSameRastersOnTheSmallerGridOfAQuickPreset) {
  for (const Problem problem : {Problem::kDisparity, Problem::kFlow}) {
    const test::ScenePair pair = test::Render(problem, DemoScene(403, 301));
    const Result one = Ok(test::Solve(pair, {.preset = Preset::kRealtime}, {.threads = 1}));
    EXPECT_EQ(one.summary.options.scale, 352.0 / 403);
    test::ExpectExactPartition(one);
    test::ForEachSimdTarget([&] {
      EXPECT_TRUE(
          test::SameRasters(Ok(test::Solve(pair, one.summary.options, {.threads = 3})), one));
    });
  }
}

TEST(Solve, RefusesBadPixelsAndNamesThem) {
  const Image small = {{{4, 3, 0.F}}};
  const auto refusal = [](const Inputs& inputs) {
    return SolveDisparity(inputs, {.max_disparity = 2}).status();
  };
  EXPECT_THAT(refusal({small, {{{5, 3, 0.F}}}}),
              IsError("IMAGE_SIZE_MISMATCH", "`left` is 4x3 but `right` is 5x3"));
  EXPECT_THAT(refusal({{}, small}), IsError("IMAGE_INVALID", "`left`"));
  EXPECT_THAT(refusal({small, {{{4, 3, NAN}}}}), IsError("IMAGE_INVALID", "`right` holds NaN"));
  EXPECT_THAT(refusal({{{{40000, 1, 0.F}}}, small}), IsError("IMAGE_TOO_LARGE", "40000x1"));
  EXPECT_THAT(refusal({small, small, {{{4, 4, 0.F}}}}), IsError("FIELD_SIZE_MISMATCH", "4x4"));
  EXPECT_THAT(refusal({small, small, {{{4, 3, 1e9F}}}}), IsError("FIELD_INVALID", "unknown"));
  EXPECT_THAT(refusal({small, small, {{{4, 3, 0.F}, {4, 3, 0.F}}}}),
              IsError("FIELD_INVALID", "give a disparity field"));
}

TEST(Solve, RefusesBadOptionsAndNamesThem) {
  const Image image = {{{4, 3, 0.F}}};
  const auto refusal = [&](const Options& options) {
    return SolveDisparity({image, image}, options).status();
  };
  EXPECT_THAT(refusal({.lambda = NAN}), IsError("OPTION_INVALID", "`lambda` is nan"));
  EXPECT_THAT(refusal({.lambda = -1}), IsError("OPTION_INVALID", "from 0 to 1000000"));
  EXPECT_THAT(refusal({.preset = Preset::kPaper, .block_size = 4}),
              IsError("OPTION_INVALID", "odd"));
  EXPECT_THAT(refusal({.preset = Preset::kPaper, .neighborhood = 6}),
              IsError("OPTION_INVALID", "must be 4 or 8"));
  EXPECT_THAT(refusal({.preset = Preset::kTwoStage, .lambda = 1}),
              IsError("OPTION_NOT_APPLICABLE", "set `alpha2` in its place"));
  EXPECT_THAT(refusal({.preset = Preset::kPaper, .alpha1 = 1}),
              IsError("OPTION_NOT_APPLICABLE", "set `preset` to two-stage"));
  EXPECT_THAT(refusal({.min_disparity = 5, .max_disparity = 4}),
              IsError("OPTION_INVALID", "above `max_disparity`"));
  EXPECT_THAT(refusal({.iterations = 4}),
              IsError("OPTION_NOT_APPLICABLE", "set `preset` to paper"));
  EXPECT_THAT(refusal({.max_motion = 4}), IsError("OPTION_NOT_APPLICABLE", "`max_motion`"));
}

}  // namespace
}  // namespace facet
