// Guards the accuracy on real scenes. Each bound lies a little above the measured figure, so a
// change that loses accuracy fails here. The whole tables come from the quality benchmark.

#include <string>
#include <vector>

#include "core/eval/map_measures.h"
#include "core/eval/mask.h"
#include "core/eval/measures.h"
#include "facet/io.h"
#include "facet/solve.h"
#include "gtest/gtest.h"
#include "tests/support/data.h"
#include "tests/support/scenes.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using test::Ok;

struct Bound {
  std::string scene;
  Preset preset;
  double Measures::* measure;
  double error;
  size_t regions;
};

void ExpectWithin(const std::vector<Bound>& bounds) {
  for (const Bound& bound : bounds) {
    const test::ScenePair pair = test::LoadScene(bound.scene);
    Options options = {.preset = bound.preset};
    if (pair.problem == Problem::kDisparity) options.max_disparity = pair.range;
    const Result result = Ok(test::Solve(pair, options));
    EXPECT_LE(Ok(Evaluate(result.field, pair.truth)).*bound.measure, bound.error) << bound.scene;
    EXPECT_LE(result.regions.size(), bound.regions) << bound.scene;
    test::ExpectExactPartition(result);
  }
}

TEST(Accuracy, OfDisparity) {
  FACET_NEEDS_DATA();
  constexpr auto kBad = &Measures::bad_1_percent;
  ExpectWithin({{"stereo/venus", Preset::kBalanced, kBad, 1, 8},
                {"stereo/cones", Preset::kFast, kBad, 10, 110},
                {"stereo/adirondack", Preset::kBalanced, kBad, 3.3, 120},
                {"stereo/playtable", Preset::kBalanced, kBad, 8.3, 180},
                {"stereo/motorcyclee", Preset::kBalanced, kBad, 9, 200},
                {"stereo/teddy", Preset::kBest, kBad, 8, 110},
                {"stereo/kitti15-000002", Preset::kBalanced, &Measures::outlier_percent, 6, 200}});
}

TEST(Accuracy, OfFlow) {
  FACET_NEEDS_DATA();
  constexpr auto kMean = &Measures::mean_error;
  ExpectWithin({{"flow/rubberwhale", Preset::kFast, kMean, 0.11, 60},
                {"flow/urban2", Preset::kBalanced, kMean, 0.21, 90},
                {"flow/venus", Preset::kBest, kMean, 0.22, 25},
                {"flow/sintel-cave2-0002", Preset::kBalanced, kMean, 1.1, 220},
                {"flow/kitti12-000045", Preset::kBalanced, &Measures::outlier_percent, 7, 260}});
}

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
    EXPECT_LE(Ok(ConfidenceRatio(result.field, pair.truth, result.confidence)), 0.18) << scene;
    EXPECT_GE(Ok(OcclusionF1(result.occlusion, visible, pair.truth)), 0.8) << scene;
  }
}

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
