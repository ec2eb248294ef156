#include "core/pipeline/memory_estimate.h"

#include <algorithm>
#include "core/pipeline/option_table.h"
#include "core/regions/partition.h"
#include "gtest/gtest.h"
#include "tests/support/sanitizer.h"
#include "tests/support/scenes.h"
#include "tests/support/status.h"
#include "tests/worlds/peak_memory.h"

namespace facet {
namespace {

constexpr int kWidth = 500;
constexpr int kHeight = 400;

Image Noise(uint32_t seed) {
  const Raster<float> channel = test::RandomRaster(kWidth, kHeight, seed);
  return {{channel, channel, channel}};
}

// Unrelated noise gives the most candidates, fragments and regions. One thread allocates in the
// same order each time, whereas the peak of several depends on their timing.
void ExpectCovered(Problem problem, const Options& options, bool with_initial = false,
                   const Raster<uint8_t>& mask = {}) {
  const int64_t used = PeakBytesOf([&] {
    test::ScenePair pair = {problem, {Noise(1), Noise(2)}};
    pair.inputs.first.mask = mask;
    if (with_initial) pair.inputs.initial = {{test::RandomRaster(kWidth, kHeight, 3, 0, 100)}};
    test::Ok(test::Solve(pair, options, {.threads = 1}));
  });
  const int64_t estimate = EstimatePeakBytes(problem, kWidth, kHeight, options, 1);
  EXPECT_LE(used, estimate) << NameOf(problem) << " " << NameOf(*options.preset);
  EXPECT_GE(used, estimate / 10) << NameOf(problem) << " " << NameOf(*options.preset);
}

TEST(MemoryEstimate, CoversTheWorstImagesAndOptions) {
  if (test::UnderSanitizer()) GTEST_SKIP();
  ExpectCovered(Problem::kDisparity, {.preset = Preset::kBalanced});
  ExpectCovered(Problem::kDisparity, {.preset = Preset::kBalanced}, /*with_initial=*/true);
  ExpectCovered(Problem::kDisparity, {.preset = Preset::kBest, .max_disparity = 195});
  ExpectCovered(Problem::kFlow, {.preset = Preset::kBalanced});
  for (const Problem problem : {Problem::kDisparity, Problem::kFlow}) {
    ExpectCovered(problem, {.preset = Preset::kFast, .lambda = 0, .min_region_size = 1});
    ExpectCovered(problem, test::WithRange({.preset = Preset::kPaper}, problem, 4));
    ExpectCovered(problem, test::WithRange({.preset = Preset::kPaper, .lambda = 0, .iterations = 2},
                                           problem, 4));
  }
  ExpectCovered(Problem::kDisparity, {.preset = Preset::kTwoStage}, /*with_initial=*/true);
  ExpectCovered(Problem::kFlow, {.preset = Preset::kPaper,
                                 .max_motion = 4,
                                 .neighborhood = 8,
                                 .data_term = DataTermKind::kRobust});
  ExpectCovered(
      Problem::kFlow,
      {.preset = Preset::kTwoStage, .max_motion = 4, .iterations = 2, .alpha1 = 0, .alpha2 = 0});
}

// Keeps one pixel in two, which makes each an island; or leaves out one in three, as holes.
Raster<uint8_t> Dither(bool islands) {
  Raster<uint8_t> mask(kWidth, kHeight);
  for (int y = 0; y < kHeight; ++y) {
    for (int x = 0; x < kWidth; ++x) {
      const bool hole = y % 3 != 0 && (x + y % 3 * 2) % 4 < 1 + x / 4 % 2;
      mask(x, y) = (islands ? (x + y) % 2 == 0 : hole) ? 0 : 255;
    }
  }
  return mask;
}

TEST(MemoryEstimate, CoversMasksAndFieldsThatShatter) {
  if (test::UnderSanitizer()) GTEST_SKIP();
  for (const bool islands : {true, false})
    ExpectCovered(Problem::kFlow, {.preset = Preset::kBalanced, .scale = 0.25}, false,
                  Dither(islands));
  ExpectCovered(Problem::kDisparity, {.preset = Preset::kPaper}, /*with_initial=*/true);
}

TEST(MostRegions, BoundsAShatteredResultAndKeepsItsLargePieces) {
  test::ScenePair pair = test::Render(Problem::kFlow, DemoScene(kWidth, kHeight));
  Raster<uint8_t>& mask = pair.inputs.first.mask = Dither(/*islands=*/true);
  std::fill(mask.row(300), mask.row(kHeight), 255);
  const Result result = test::Ok(test::Solve(pair, {.preset = Preset::kFast, .scale = 0.5}));
  test::ExpectExactPartition(result);
  EXPECT_LE(result.regions.size(), MostRegions(int64_t{kWidth} * kHeight));
  EXPECT_GE(*std::min_element(result.labels.row(300), result.labels.row(kHeight)), 0);
  ASSERT_FALSE(result.summary.warnings.empty());
  EXPECT_EQ(result.summary.warnings.back().code, "TOO_MANY_REGIONS");
}

}  // namespace
}  // namespace facet
