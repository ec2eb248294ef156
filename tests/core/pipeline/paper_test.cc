// The paper's method through the public API.

#include <cmath>
#include <string>

#include "core/eval/measures.h"
#include "facet/solve.h"
#include "gtest/gtest.h"
#include "tests/support/data.h"
#include "tests/support/scenes.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using test::Ok;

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

}  // namespace
}  // namespace facet
