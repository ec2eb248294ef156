// The confidence as a probability, and what depends on it.

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <string>
#include <utility>

#include "core/matching/confidence/cues.h"
#include "core/pipeline/run_solve.h"
#include "facet/io.h"
#include "facet/sequence.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/support/data.h"
#include "tests/support/deceptive_scenes.h"
#include "tests/support/reliability.h"
#include "tests/support/scenes.h"
#include "tests/support/status.h"
#include "tests/worlds/verdicts.h"

namespace facet {
namespace {

using test::Ok;

constexpr Problem kProblems[] = {Problem::kDisparity, Problem::kFlow};

TEST(Confidence, HoldsWhenHastyShrunkenOrGivenAField) {
  FACET_NEEDS_DATA();
  Reliability hasty;
  Reliability shrunken;
  Reliability given;
  for (const char* name :
       {"stereo/books", "stereo/kitti15-000001", "flow/rubberwhale", "flow/kitti15-000003"}) {
    ScenePair pair = test::LoadScene(name);
    const Result quick = Ok(test::Solve(pair, {.preset = Preset::kFast}));
    hasty.Add(quick, pair.truth);
    shrunken.Add(Ok(test::Solve(pair, {.scale = 0.4})), pair.truth);
    pair.inputs.initial = quick.field;
    given.Add(Ok(test::Solve(pair)), pair.truth);
  }
  for (const Reliability& reliability : {hasty, shrunken, given}) {
    EXPECT_LE(reliability.Gap(), 8);
    EXPECT_GE(reliability.SurePercent(), 35);
  }
}

TEST(Confidence, IsHighOnABlankTableTop) {
  FACET_NEEDS_DATA();
  const std::filesystem::path rig = test::DataDir() / "rigs/zed-table";
  const Result result =
      Ok(SolveDisparity({Ok(LoadImage(rig / "left.png")), Ok(LoadImage(rig / "right.png"))}));
  EXPECT_GE(result.confidence(1713, 894), Reliability::kSure);
  EXPECT_GE(result.confidence(749, 947), Reliability::kSure);
}

TEST(Confidence, IsLowOnWhatDeceivesAndHighBesideIt) {
  using enum Deception;
  for (const auto& [kind, problem] : {std::pair{kFence, Problem::kDisparity},
                                      {kFence, Problem::kFlow},
                                      {kSky, Problem::kDisparity},
                                      {kSky, Problem::kFlow},
                                      {kBars, Problem::kFlow},
                                      {kOverlay, Problem::kFlow}}) {
    for (const uint64_t seed : {0, 1, 2}) {
      SCOPED_TRACE(testing::Message() << "kind " << static_cast<int>(kind) << ", problem "
                                      << static_cast<int>(problem) << ", seed " << seed);
      const RenderedPair pair = RenderDeception(kind, problem, seed);
      const Result result = Ok(test::Solve({problem, {pair.first, pair.second}}));
      const Raster<Verdict> verdicts = VerdictsOf(result.field, pair.truth);
      const auto wall = std::ranges::count(pair.labels.values(), 0);
      int mistaken = 0;
      int sure_of_wall = 0;
      for (size_t i = 0; i < verdicts.size(); ++i) {
        if (result.confidence[i] < 128) continue;
        if (pair.labels[i] == 0) ++sure_of_wall;
        if (pair.labels[i] != 0 && verdicts[i] == Verdict::kWrong) ++mistaken;
      }
      EXPECT_LT(mistaken, (verdicts.size() - wall) / 10);
      EXPECT_GT(sure_of_wall, wall / 2);
    }
  }
}

TEST(Confidence, IsTheLogisticOfTheCuesThatTheFitSees) {
  const ScenePair pair = Render(Problem::kFlow, DemoScene(131, 93));
  const CueValues& weights = kCueWeights[1][0];
  Plan plan = MakePlan(pair.problem, {});
  int largest_miss = -1;
  plan.watch_cues = [&](const Cues& cues) {
    Context context;
    const Raster<uint8_t> confidence = cues.Confidence(weights, context);
    for (int i = 0; i < cues.width() * cues.height(); ++i) {
      const CueValues values = cues.At(i % cues.width(), i / cues.width());
      const double sum = std::inner_product(values.begin(), values.end(), weights.begin(), 0.0);
      const auto level = static_cast<int>(std::lround(255 / (1 + std::exp(-sum))));
      largest_miss = std::max(largest_miss, std::abs(level - confidence[i]));
    }
  };
  Ok(RunSolve(plan, pair.inputs, {}));
  EXPECT_GE(largest_miss, 0);
  EXPECT_LE(largest_miss, 1);
}

TEST(FitError, IsTheMeanDistanceToTheTrustedMatchesInInputPixels) {
  // Stripes 0.25 px on either side of a plane, and holes, which have no trust.
  ScenePair pair = Render(Problem::kDisparity, {160, 120, {{.disparity = {10}}}});
  pair.inputs.initial = pair.truth;
  for (int y = 0; y < 120; ++y) {
    for (int x = 0; x < 160; ++x)
      pair.inputs.initial[0](x, y) += x / 4 % 4 == 0 ? NAN : y / 2 % 2 == 0 ? 0.25F : -0.25F;
  }
  for (const double scale : {1.0, 0.5}) {
    const Result result = Ok(test::Solve(pair, {.lambda = 1000, .scale = scale}));
    ASSERT_EQ(result.regions.size(), 1);
    EXPECT_NEAR(result.regions[0].fit_error, 0.25, 0.01) << scale;
  }
  const Options quick = {.preset = Preset::kRealtime, .lambda = 1000, .scale = 0.5};
  EXPECT_NEAR(Ok(test::Solve(pair, quick)).regions[0].fit_error, 0.25, 0.01);

  // The mask leaves one pixel by itself, which is the middle of no working pixel.
  Raster<uint8_t>& mask = pair.inputs.first.mask = {160, 120, 255};
  for (int y = 20; y < 40; ++y) std::fill_n(&mask(20, y), 20, 0);
  mask(28, 28) = 255;
  const Result cut = Ok(test::Solve(pair, quick));
  ASSERT_EQ(cut.regions.back().area, 1);
  EXPECT_NEAR(cut.regions.back().fit_error, 0.25, 0.1);
}

void ExpectWithheldUnder(int level, const Result& whole, const Result& filtered) {
  EXPECT_TRUE(filtered.labels == whole.labels && filtered.confidence == whole.confidence &&
              filtered.regions == whole.regions);
  size_t withheld = 0;
  for (size_t i = 0; i < whole.labels.size(); ++i) {
    const bool unsure = whole.confidence[i] < level;
    withheld += unsure ? 1 : 0;
    for (int c = 0; c < whole.field.component_count(); ++c) {
      ASSERT_TRUE(unsure ? std::isnan(filtered.field[c][i])
                         : filtered.field[c][i] == whole.field[c][i]);
    }
  }
  EXPECT_GT(withheld, 0);
  EXPECT_LT(withheld, whole.labels.size());
}

TEST(MinConfidence, WithholdsValuesAndNothingElse) {
  for (const Problem problem : kProblems) {
    const ScenePair pair = Render(problem, DemoScene(160, 120));
    ExpectWithheldUnder(230, Ok(test::Solve(pair)), Ok(test::Solve(pair, {.min_confidence = 0.9})));
  }
}

TEST(MinConfidence, DoesNotChangeWhatASequenceCarriesForward) {
  FlowSequence whole;
  FlowSequence filtered({.min_confidence = 0.9});
  for (int time = 0; time < 4; ++time) {
    const Image frame = RenderFlow(DemoScene(160, 120), time).first;
    const std::optional<Result> step = Ok(whole.Add(frame));
    const std::optional<Result> filtered_step = Ok(filtered.Add(frame));
    if (time > 0) ExpectWithheldUnder(230, step.value(), filtered_step.value());
  }
}

TEST(MaxDepth, NeedsACalibration) {
  const ScenePair pair = Render(Problem::kDisparity, DemoScene(64, 48));
  EXPECT_THAT(test::Solve(pair, {.max_depth = 5}).status().message(),
              testing::HasSubstr("`max_depth` needs the cameras' geometry"));
}

}  // namespace
}  // namespace facet
