// Scenes that commonly defeat stereo and flow methods, under the default preset.

#include <algorithm>
#include <cmath>

#include "core/eval/measures.h"
#include "core/eval/synthetic/texture.h"
#include "gtest/gtest.h"
#include "tests/support/data.h"
#include "tests/support/scenes.h"
#include "tests/support/status.h"
#include "tests/worlds/degrade.h"

namespace facet {
namespace {

using test::Ok;

double BadPercent(const test::ScenePair& pair) {
  return Ok(Evaluate(Ok(test::Solve(pair)).field, pair.truth)).bad_1_percent;
}

// Replaces each sample by change(sample, x, y), with x and y from -1 to 1.
template <typename Change>
void Alter(Image& image, Change change) {
  for (Raster<float>& channel : image.channels) {
    for (int y = 0; y < image.height(); ++y) {
      for (int x = 0; x < image.width(); ++x) {
        channel(x, y) = RoundTo8Bits(
            change(channel(x, y), 2.F * x / image.width() - 1, 2.F * y / image.height() - 1));
      }
    }
  }
}

TEST(HardScenes, ExposureAndVignettingCostUnderAFifth) {
  FACET_NEEDS_DATA();
  for (const char* name : {"stereo/cones", "stereo/reindeer"}) {
    const test::ScenePair clean = test::LoadScene(name);
    const double limit = 1.2 * BadPercent(clean);
    test::ScenePair pair = clean;
    pair.inputs.second =
        Degrade(clean.inputs.second, {.left_gain = 0.5, .right_gain = 0.9, .offset = 0.04});
    EXPECT_LT(BadPercent(pair), limit) << name;
    pair = clean;
    Alter(pair.inputs.second,
          [](float value, float x, float y) { return value * (1 - 0.3F * (x * x + y * y)); });
    EXPECT_LT(BadPercent(pair), limit) << name;
  }
}

TEST(HardScenes, ARepeatingPatternIsNeverSureAndAPeriodOff) {
  constexpr int kPeriod = 12;
  constexpr int kShift = 17;
  const Raster<float> tile = test::RandomRaster(kPeriod, kPeriod, 1, 0.2F, 0.8F);
  const auto paving = [&](int shift, uint64_t seed) {
    Image image = {{{320, 240}}};
    for (int i = 0; i < 320 * 240; ++i)
      image.channels[0][i] = tile((i % 320 + shift) % kPeriod, i / 320 % kPeriod);
    return Degrade(image, {.noise = 0.004, .seed = seed});
  };
  for (const Problem problem : {Problem::kDisparity, Problem::kFlow}) {
    const Result result = Ok(test::Solve({problem, {paving(0, 1), paving(kShift, 2)}},
                                         test::WithRange({}, problem, 40)));
    const float truth = problem == Problem::kFlow ? -kShift : kShift;
    int sure_and_wrong = 0;
    for (size_t i = 0; i < result.labels.size(); ++i) {
      sure_and_wrong +=
          result.confidence[i] > 127 && std::abs(result.field[0][i] - truth) > 1 ? 1 : 0;
    }
    EXPECT_LT(sure_and_wrong, 320 * 240 / 100) << static_cast<int>(problem);
  }
}

TEST(HardScenes, ASmallFastObjectGetsItsOwnRegion) {
  const Layer object = {Shape::Rectangle({120, 110}, 16, 16),
                        {.seed = 1, .color = {0.7F, 0.3F, 0.2F}},
                        {},
                        {{{60}, {0}}}};
  const Result result =
      Ok(test::Solve(test::Render(Problem::kFlow, {320, 240, {{.motion = {{{1}, {0}}}}, object}})));
  EXPECT_NEAR(result.field[0](120, 110), 60, 0.5);
  EXPECT_LE(result.regions.size(), 3);
}

TEST(HardScenes, AFrameThatMovesFarIsFollowedAndMarkedWhereItLeaves) {
  const test::ScenePair pair =
      test::Render(Problem::kFlow, {400, 300, {{.motion = {{{100}, {-20}}}}}});
  const Result result = Ok(test::Solve(pair));
  EXPECT_LT(Ok(Evaluate(result.field, pair.truth)).mean_error, 0.1);
  EXPECT_EQ(result.occlusion(320, 150), 255);
  EXPECT_EQ(result.occlusion(280, 150), 0);
  EXPECT_TRUE(result.summary.warnings.empty());
}

}  // namespace
}  // namespace facet
