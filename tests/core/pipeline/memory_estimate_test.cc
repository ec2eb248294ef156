#include "core/pipeline/memory_estimate.h"

#include "core/eval/peak_memory.h"
#include "core/options/option_table.h"
#include "gtest/gtest.h"
#include "tests/support/sanitizer.h"
#include "tests/support/scenes.h"
#include "tests/support/status.h"

namespace facet {
namespace {

constexpr int kWidth = 500;
constexpr int kHeight = 400;

Image Noise(uint32_t seed) {
  const Raster<float> channel = test::RandomRaster(kWidth, kHeight, seed);
  return {{channel, channel, channel}};
}

// Unrelated noise gives the most candidates, fragments and regions.
void ExpectCovered(Problem problem, const Options& options, bool with_initial = false) {
  const int64_t used = PeakBytesOf([&] {
    test::ScenePair pair = {problem, {Noise(1), Noise(2)}};
    if (with_initial) pair.inputs.initial = {{test::RandomRaster(kWidth, kHeight, 3, 0, 100)}};
    test::Ok(test::Solve(pair, options, {.threads = 2}));
  });
  const int64_t estimate = EstimatePeakBytes(problem, kWidth, kHeight, options, 2);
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

}  // namespace
}  // namespace facet
