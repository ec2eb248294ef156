// Guards the accuracy on real scenes, under the defaults and so with no range given.

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <tuple>

#include "core/eval/measures.h"
#include "core/pipeline/option_table.h"
#include "facet/io.h"
#include "facet/solve.h"
#include "gtest/gtest.h"
#include "tests/support/data.h"
#include "tests/support/map_measures.h"
#include "tests/support/reliability.h"
#include "tests/support/scenes.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using test::Ok;

constexpr std::array kPresets = {Preset::kRealtime, Preset::kFast, Preset::kBalanced,
                                 Preset::kBest};

struct SuiteBounds {
  const char* suite;
  double base;                   // The error of `balanced` in release 3f867c6.
  std::array<double, 4> errors;  // As measured, for each preset.
  double scene_error;            // Loose, like the next three.
  size_t scene_regions;
  double sure_percent;  // Under `balanced`, to catch weights that need fitting again.
  double wrong_percent;
  double gap = 6;
};

// clang-format off
constexpr SuiteBounds kSuiteBounds[] = {
    {"stereo-middlebury", 7.29,  {10.8,  8.25,  7.29,  7.03},  25,  250, 75, 2.5},
    {"stereo-lighting",   13.4,  {28.3,  17.7,  13.4,  13.0},  45,  250, 55, 5},
    {"stereo-eth3d",      5.45,  {12.2,  8.78,  5.45,  4.35},  45,  150, 65, 2.5},
    {"stereo-kitti",      5.39,  {6.59,  5.13,  5.39,  4.86},  19,  300, 55, 6},
    {"stereo-other",      14.8,  {11.6,  14.5,  14.8,  15.4},  60,  500, 45, 8, 7},
    {"flow-middlebury",   0.127, {0.223, 0.157, 0.127, 0.127}, 0.4, 200, 90, 1.5},
    {"flow-sintel",       4.06,  {4.55,  4.38,  4.06,  3.29},  20,  250, 58, 3.5},
    {"flow-kitti",        8.25,  {17.4,  10.5,  8.25,  7.14},  35,  400, 55, 4},
    {"flow-other",        1.19,  {1.37,  1.23,  1.19,  1.07},  8,   500, 45, 8, 10}};
// clang-format on
constexpr double kSuiteLeeway = 1.03;
// The index is the geometric mean, over a problem's suites, of the error over the base.
constexpr double kIndexLeeway = 1.02;

class SuiteAccuracy : public testing::TestWithParam<std::tuple<Problem, size_t>> {
 protected:
  void SetUp() override { FACET_NEEDS_DATA(); }

  const Problem problem_ = std::get<0>(GetParam());
  const size_t column_ = std::get<1>(GetParam());
  const Preset preset_ = kPresets.at(column_);

  // Returns the suite's error.
  double Check(const SuiteBounds& bounds) const {
    SCOPED_TRACE(bounds.suite);
    const bool realtime = preset_ == Preset::kRealtime;
    Reliability reliability;
    const double error = test::ExpectSuiteWithin(
        bounds.suite, 1, kSuiteLeeway * bounds.errors[column_],
        (realtime ? 2 : 1) * bounds.scene_error, [&](const ScenePair& pair) {
          const Result result = Ok(test::Solve(pair, {.preset = preset_}));
          EXPECT_LE(result.regions.size(), bounds.scene_regions);
          test::ExpectExactPartition(result);
          reliability.Add(result, pair.truth);
          return result.field;
        });
    if (preset_ == Preset::kBalanced) {
      EXPECT_GE(reliability.SurePercent(), bounds.sure_percent);
    }
    if (preset_ == Preset::kBalanced || realtime) {
      EXPECT_LE(reliability.WrongPercentOfSure(),
                realtime ? std::max(7.0, bounds.wrong_percent) : bounds.wrong_percent);
      EXPECT_LE(reliability.Gap(), bounds.gap);
    }
    return error;
  }
};

TEST_P(SuiteAccuracy, KeepsItsIndexAndConfidence) {
  double index = 1;
  double measured = 1;
  int suites = 0;
  for (const SuiteBounds& bounds : kSuiteBounds) {
    if (SuiteNamed(bounds.suite).problem != problem_) continue;
    index *= Check(bounds) / bounds.base;
    measured *= bounds.errors[column_] / bounds.base;
    ++suites;
  }
  EXPECT_LE(std::pow(index, 1.0 / suites), kIndexLeeway * std::pow(measured, 1.0 / suites));
}

INSTANTIATE_TEST_SUITE_P(All, SuiteAccuracy,
                         testing::Combine(testing::Values(Problem::kDisparity, Problem::kFlow),
                                          testing::Range<size_t>(0, kPresets.size())),
                         [](const auto& row) {
                           return NameOf(std::get<0>(row.param)) + "_" +
                                  NameOf(kPresets.at(std::get<1>(row.param)));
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
