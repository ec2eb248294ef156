// What a solve makes of swapped views, and of samples that stand for no data.

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/eval/synthetic/scene.h"
#include "facet/sequence.h"
#include "facet/solve.h"
#include "gmock/gmock.h"
#include "tests/support/rig.h"
#include "tests/support/status.h"

namespace facet::test {
namespace {

using testing::IsEmpty;

void ExpectSwappedAndNoScene(const Result& result) {
  EXPECT_THAT(result.summary.warnings,
              testing::Contains(testing::Field(&Warning::code, "VIEWS_SWAPPED")));
  EXPECT_FALSE(result.ground);
  EXPECT_THAT(result.surfaces, IsEmpty());
  EXPECT_THAT(result.objects, IsEmpty());
}

TEST(SwappedViews, GiveNoSceneAndNoMetresUnlessTheCalibrationIsTrusted) {
  const RenderedPair pair = RenderStereo(DemoScene(320, 240));
  const Calibration calibration = {{300, 300, 160, 120, 0.1, 0}};
  Inputs inputs = {pair.second, pair.first};
  Options options = {.preset = Preset::kFast};
  ExpectSwappedAndNoScene(Ok(SolveDisparity(inputs, options)));

  inputs.calibration = calibration;
  EXPECT_THAT(SolveDisparity(inputs, options).status(), IsError("VIEWS_SWAPPED", "swap"));
  EXPECT_THAT(DisparitySequence(options, calibration).Add(pair.second, pair.first).status(),
              IsError("VIEWS_SWAPPED", "swap"));

  options.trust_calibration = true;
  ExpectSwappedAndNoScene(Ok(SolveDisparity(inputs, options)));
  DisparitySequence clip(options, calibration);
  for (int step = 0; step < 2; ++step)
    ExpectSwappedAndNoScene(Ok(clip.Add(pair.second, pair.first)));
}

TEST(SwappedViews, AreNamedEvenIfTheyWentThroughEachOthersLens) {
  for (const bool fisheye : {false, true}) {
    const Calibration rig = Rig(fisheye);
    const Inputs inputs = {RawView(rig, View::kRight), RawView(rig, View::kLeft), {}, rig};
    EXPECT_THAT(SolveDisparity(inputs, {.rectify = true}).status(),
                IsError("VIEWS_SWAPPED", "swap"));
  }
}

TEST(NoData, IsMaskedAndLeftOutOfTheStretch) {
  for (const float fill : {std::numeric_limits<float>::quiet_NaN(), -9999.F}) {
    RenderedPair pair = RenderStereo({160, 120, {{.disparity = {6}}}});
    for (Image* image : {&pair.first, &pair.second}) {
      image->bit_depth = 32;
      for (Raster<float>& channel : image->channels) {
        for (float& value : channel.values()) value = 280 + 20 * value;
        for (int y = 0; y < 30; ++y) std::fill_n(channel.row(y), 40, fill);
      }
    }
    const Result result = Ok(SolveDisparity({pair.first, pair.second}, {.preset = Preset::kFast}));
    EXPECT_THAT(result.summary.warnings, IsEmpty());
    EXPECT_EQ(std::ranges::count(result.labels.values(), kMaskedLabel), 40 * 30);
    EXPECT_NEAR(result.field[0](80, 60), 6, 0.05);
  }
}

}  // namespace
}  // namespace facet::test
