// The paper's methods and their extensions, through the public API.

#include <cmath>
#include <string>

#include "core/eval/measures.h"
#include "facet/solve.h"
#include "gtest/gtest.h"
#include "tests/support/data.h"
#include "tests/support/scenes.h"
#include "tests/support/status.h"
#include "tests/worlds/boundary_scenes.h"
#include "tests/worlds/degrade.h"

namespace facet {
namespace {

using test::Ok;

constexpr Problem kProblems[] = {Problem::kDisparity, Problem::kFlow};

double ErrorOf(const test::ScenePair& pair, const Options& options) {
  const Result result = Ok(test::Solve(pair, test::WithRange(options, pair.problem, pair.range)));
  return Ok(Evaluate(result.field, pair.truth)).mean_error;
}

TEST(PaperPreset, StaysWithinATenthOfTheReferenceErrors) {
  FACET_NEEDS_DATA();
  struct Case {
    std::string scene;
    double lambda;
    double reference;  // The mean error of iterate 100 in an independent prototype.
  };
  for (const Case& c : {Case{"stereo/venus", 2.5, 1.45}, Case{"stereo/cones", 0.5, 3.60},
                        Case{"stereo/dolls", 1.5, 5.51}, Case{"flow/rubberwhale", 0.05, 0.30},
                        Case{"flow/hydrangea", 0.15, 0.41}}) {
    const test::ScenePair pair = test::LoadScene(c.scene);
    const Options options = {.preset = Preset::kPaper, .lambda = c.lambda};
    const Result result = Ok(test::Solve(pair, test::WithRange(options, pair.problem, pair.range)));
    EXPECT_LE(Ok(Evaluate(result.field, pair.truth)).mean_error, 1.1 * c.reference) << c.scene;
    test::ExpectExactPartition(result);
  }
}

TEST(PaperPreset, ReportsThePapersSettingsAsUsed) {
  const test::ScenePair pair = test::Render(Problem::kFlow, DemoScene(48, 32));
  const Result result = Ok(test::Solve(pair, {.preset = Preset::kPaper, .max_motion = 3}));
  const Options& used = result.summary.options;
  EXPECT_EQ(used.lambda, 0.1);
  EXPECT_EQ(used.box, false);
  EXPECT_EQ(used.iterations, 100);
  EXPECT_EQ(used.eta, 0.01);
  EXPECT_EQ(used.sigma, 1.05);
  EXPECT_EQ(used.block_size, 7);
  EXPECT_TRUE(test::SameRasters(Ok(test::Solve(pair, used)), result));
}

TEST(PaperPreset, KeepsTheFieldInsideTheBox) {
  test::ScenePair pair = test::Render(Problem::kFlow, DemoScene(96, 64));
  pair.inputs.initial = {{{96, 64, 5.F}, {96, 64, -5.F}}};
  const auto reach = [&](bool box) {
    const Result result =
        Ok(test::Solve(pair, {.preset = Preset::kPaper, .max_motion = 1, .box = box}));
    return std::max(std::ranges::max(result.field[0].values()),
                    -std::ranges::min(result.field[1].values()));
  };
  EXPECT_LE(reach(true), 1);
  EXPECT_GT(reach(false), 3);
}

TEST(PaperPreset, StartsFromAnInitialFieldWithHoles) {
  test::ScenePair pair =
      test::Render(Problem::kDisparity, {96, 64, {{.disparity = {.offset = 20.25}}}});
  pair.inputs.initial = pair.truth;
  for (size_t i = 0; i < pair.truth[0].size(); i += 3) pair.inputs.initial[0][i] = NAN;
  // The range is too small for a matcher, so the answer can only come from the initial field.
  const Result result =
      Ok(test::Solve(pair, {.preset = Preset::kPaper, .max_disparity = 2, .box = false}));
  ASSERT_EQ(result.regions.size(), 1);
  EXPECT_NEAR(result.regions[0].model[0].offset, 20.25, 0.1);
}

TEST(PaperPreset, SurvivesACouplingThatWouldOverflow) {
  const test::ScenePair pair = test::Render(Problem::kDisparity, DemoScene(32, 24));
  const Result result = Ok(test::Solve(
      pair, {.preset = Preset::kPaper, .max_disparity = 4, .iterations = 300, .sigma = 100}));
  test::ExpectExactPartition(result);
  EXPECT_TRUE(std::isfinite(result.summary.energy));
}

// From block matches, the error at a boundary is the matcher's, whatever the neighbourhood.
TEST(EightNeighbours, HalveTheErrorAtADiscAndADiagonal) {
  for (const Problem problem : kProblems) {
    for (const BoundaryKind kind : {BoundaryKind::kDisc, BoundaryKind::kDiagonal}) {
      test::ScenePair pair = test::Render(problem, BoundaryScene(kind, 0));
      pair.inputs.initial = pair.truth;
      const auto misplaced = [&](int neighborhood) {
        const Options options = {
            .preset = Preset::kPaper, .lambda = 0.15, .neighborhood = neighborhood};
        return CountMisplaced(Ok(test::Solve(pair, options)).field, pair.truth);
      };
      EXPECT_LT(2 * misplaced(8), misplaced(4));
    }
  }
}

TEST(EightNeighbours, CostRubberWhaleNoAccuracy) {
  FACET_NEEDS_DATA();
  const test::ScenePair pair = test::LoadScene("flow/rubberwhale");
  EXPECT_LE(ErrorOf(pair, {.preset = Preset::kPaper, .lambda = 0.05, .neighborhood = 8}),
            1.05 * ErrorOf(pair, {.preset = Preset::kPaper, .lambda = 0.05}));
}

TEST(RobustDataTerm, SurvivesAGainRampAndAnOffset) {
  FACET_NEEDS_DATA();
  for (const auto& [scene, preset] : {std::pair("stereo/venus", Preset::kPaper),
                                      {"flow/rubberwhale", Preset::kPaper},
                                      {"flow/rubberwhale", Preset::kTwoStage}}) {
    test::ScenePair pair = test::LoadScene(scene);
    const double clean = ErrorOf(pair, {.preset = preset});
    pair.inputs.second =
        Degrade(pair.inputs.second, {.left_gain = 0.5, .right_gain = 0.9, .offset = 0.1});
    EXPECT_LE(ErrorOf(pair, {.preset = preset, .data_term = DataTermKind::kRobust}), 1.2 * clean)
        << scene;
    // The direct method stays too near its guess for brightness to do it much harm.
    if (preset == Preset::kTwoStage) {
      EXPECT_GT(ErrorOf(pair, {.preset = preset}), 1.2 * clean);
    }
  }
}

TEST(TwoStagePreset, IsWithinHalfAPixelOnRubberWhale) {
  FACET_NEEDS_DATA();
  const test::ScenePair pair = test::LoadScene("flow/rubberwhale");
  const Result result = Ok(test::Solve(pair, {.preset = Preset::kTwoStage}));
  EXPECT_LT(Ok(Evaluate(result.field, pair.truth)).mean_error, 0.5);
  EXPECT_LT(result.regions.size(), 100);
  test::ExpectExactPartition(result);
  const Options& used = result.summary.options;
  EXPECT_EQ(used.alpha1, 0.005);
  EXPECT_EQ(used.alpha2, 7);
  EXPECT_EQ(used.neighborhood, 8);
  EXPECT_FALSE(used.lambda.has_value());
}

TEST(TwoStagePreset, PartitionsAnInitialFieldWhateverTheImagesShow) {
  const Image blank = {{{40, 30, 0.5F}}};
  Raster<float> steps = test::RandomRaster(40, 30, 1, -0.5, 0.5);
  double squares = 0;
  for (size_t i = 0; i < steps.size(); ++i) {
    if (i % 7 == 0 && i % 40 < 15) steps[i] = NAN;
    squares += std::isnan(steps[i]) ? 0 : steps[i] * steps[i];
    steps[i] += i % 40 < 20 ? 3 : 12;
  }
  const Options options = {.preset = Preset::kTwoStage, .neighborhood = 4, .alpha2 = 10};
  const Result result = Ok(SolveDisparity({blank, blank, {{steps}}}, options));
  ASSERT_EQ(result.regions.size(), 2);
  EXPECT_NEAR(result.field[0](0, 0), 3, 0.05);
  EXPECT_NEAR(result.field[0](39, 0), 12, 0.05);
  EXPECT_NEAR(result.summary.energy, (squares + 10 * 30) / 2, 0.5);
}

TEST(TwoStagePreset, SolvesInReverseAtHalfTheSize) {
  const Layer wall = {.disparity = {4}, .motion = {{{-4}, {2}}}};
  for (const Problem problem : kProblems) {
    const Options options = {.preset = Preset::kTwoStage, .scale = 0.5, .reverse = true};
    const Result result = Ok(test::Solve(test::Render(problem, {200, 120, {wall}}), options));
    test::ExpectExactPartition(result);
    EXPECT_NEAR(result.field[0](100, 60), 4, 0.2);
  }
}

}  // namespace
}  // namespace facet
