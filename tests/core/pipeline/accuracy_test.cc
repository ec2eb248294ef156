// Guards the accuracy on real scenes. The bounds on a suite's mean lie about 3% above the measured
// figures, so they must be measured again when a suite gains scenes. Those on one scene are loose.

#include <algorithm>
#include <string>
#include <string_view>

#include "absl/strings/str_replace.h"
#include "core/eval/map_measures.h"
#include "core/eval/measures.h"
#include "core/eval/reliability.h"
#include "facet/io.h"
#include "facet/solve.h"
#include "gtest/gtest.h"
#include "tests/support/data.h"
#include "tests/support/scenes.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using test::Ok;

struct Bounds {
  const char* suite;
  double realtime;
  double fast;
  double balanced;
  double best;  // Over every fourth scene, to save time.
  double scene_error;
  size_t scene_regions;
};

// clang-format off
constexpr Bounds kBounds[] = {
    {"stereo-middlebury", 11.2,  8.40,  7.39,  4.77,  25,  250},
    {"stereo-lighting",   28.0,  16.9,  14.6,  9.13,  45,  250},
    {"stereo-eth3d",      13.1,  8.05,  5.52,  4.19,  45,  150},
    {"stereo-kitti",      6.60,  5.55,  4.79,  4.39,  19,  300},
    {"flow-middlebury",   0.228, 0.162, 0.130, 0.140, 0.4, 200},
    {"flow-sintel",       7.50,  4.51,  4.18,  0.551, 20,  250},
    {"flow-kitti",        18.0,  10.6,  8.50,  9.88,  35,  400}};
// clang-format on

struct ConfidenceBounds {
  std::string_view suite;
  double sure_percent;
  double wrong_percent;
};

// Loose: they are to catch weights that no longer suit the matchers, and need fitting again.
constexpr ConfidenceBounds kConfidenceBounds[] = {
    {"stereo-middlebury", 75, 2.5}, {"stereo-lighting", 55, 5},   {"stereo-eth3d", 65, 2.5},
    {"stereo-kitti", 55, 6},        {"flow-middlebury", 90, 1.5}, {"flow-sintel", 58, 3.5},
    {"flow-kitti", 55, 4}};
constexpr double kMostGap = 6;

class SuiteAccuracy : public testing::TestWithParam<Bounds> {
 protected:
  void SetUp() override { FACET_NEEDS_DATA(); }

  // `leeway` widens the bound on each single scene.
  void ExpectMean(Preset preset, double mean, size_t stride = 1, double leeway = 1) {
    const Bounds& bounds = GetParam();
    test::ExpectSuiteWithin(bounds.suite, stride, mean, leeway * bounds.scene_error,
                            [&](const ScenePair& pair) {
                              const Result result = Ok(test::Solve(pair, OptionsFor(pair, preset)));
                              EXPECT_LE(result.regions.size(), bounds.scene_regions);
                              test::ExpectExactPartition(result);
                              reliability_.Add(result, pair.truth);
                              return result.field;
                            });
  }

  Reliability reliability_;  // Of all that has been solved.
};

TEST_P(SuiteAccuracy, Fast) { ExpectMean(Preset::kFast, GetParam().fast); }
TEST_P(SuiteAccuracy, RealtimeAndItsConfidence) {
  ExpectMean(Preset::kRealtime, GetParam().realtime, 1, /*leeway=*/2);
  EXPECT_LE(reliability_.WrongPercentOfSure(), 7);
  EXPECT_LE(reliability_.Gap(), kMostGap);
}

TEST_P(SuiteAccuracy, Best) { ExpectMean(Preset::kBest, GetParam().best, 4); }

TEST_P(SuiteAccuracy, BalancedAndItsConfidence) {
  ExpectMean(Preset::kBalanced, GetParam().balanced);
  const auto* bounds =
      std::ranges::find(kConfidenceBounds, GetParam().suite, &ConfidenceBounds::suite);
  ASSERT_NE(bounds, std::end(kConfidenceBounds));
  EXPECT_GE(reliability_.SurePercent(), bounds->sure_percent);
  EXPECT_LE(reliability_.WrongPercentOfSure(), bounds->wrong_percent);
  EXPECT_LE(reliability_.Gap(), kMostGap);
}

INSTANTIATE_TEST_SUITE_P(All, SuiteAccuracy, testing::ValuesIn(kBounds), [](const auto& row) {
  return absl::StrReplaceAll(row.param.suite, {{"-", "_"}});
});

TEST(Accuracy, IsKeptWhenTheRangeIsFound) {
  FACET_NEEDS_DATA();
  const test::ScenePair pair = test::LoadScene("stereo/art");
  const auto error = [&](const Options& options) {
    return Ok(Evaluate(Ok(test::Solve(pair, options)).field, pair.truth)).bad_1_percent;
  };
  EXPECT_LE(error({}), 1.1 * error({.max_disparity = pair.range}));
}

TEST(Accuracy, OfConfidenceAndOcclusion) {
  FACET_NEEDS_DATA();
  for (const std::string scene : {"stereo/cones", "stereo/adirondack"}) {
    const test::ScenePair pair = test::LoadScene(scene);
    const Result result = Ok(test::Solve(pair, {.max_disparity = pair.range}));
    const Raster<uint8_t> visible = Ok(LoadTruthMask(test::DataDir() / scene / "nonocc.png"));
    EXPECT_LE(Ok(ConfidenceRatio(result.field, pair.truth, result.confidence)), 0.35) << scene;
    EXPECT_GE(Ok(OcclusionF1(result.occlusion, visible, pair.truth)), 0.8) << scene;
  }
}

// Here and in the next test, the true mask picks the regions that count as the object.
TEST(Accuracy, OfAMovingObjectInSixteenRegions) {
  FACET_NEEDS_DATA();
  const std::filesystem::path clip = test::DataDir() / "segments/davis-camel";
  const Inputs frames = {Ok(LoadImage(clip / "frame1.jpg")), Ok(LoadImage(clip / "frame2.jpg"))};
  const Result result = Ok(SolveFlow(frames, {.regions = 16}));
  EXPECT_LE(result.regions.size(), 16);
  EXPECT_GE(Ok(MovingObjectIou(result.labels, Ok(LoadTruthMask(clip / "mask1.png")))), 0.8);
}

TEST(Accuracy, OfAFastCarBeforeAParallaxInTwoRegions) {
  FACET_NEEDS_DATA();
  const std::filesystem::path clip = test::DataDir() / "segments/davis-car-shadow";
  const Inputs frames = {Ok(LoadImage(clip / "frame1.jpg")), Ok(LoadImage(clip / "frame2.jpg"))};
  const Result result = Ok(SolveFlow(frames, {.regions = 2}));
  EXPECT_GE(Ok(MovingObjectIou(result.labels, Ok(LoadTruthMask(clip / "mask1.png")))), 0.75);
}

TEST(Accuracy, OfThePartitionOfTheTrueFlow) {
  FACET_NEEDS_DATA();
  test::ScenePair pair = test::LoadScene("flow/rubberwhale");
  pair.inputs.initial = pair.truth;
  EXPECT_LE(Ok(Evaluate(Ok(test::Solve(pair)).field, pair.truth)).mean_error, 0.05);
}

}  // namespace
}  // namespace facet
