// Hard scenes get a right answer, or a warning that names the cause.

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <utility>

#include "tests/e2e/pairs.h"
#include "tests/support/image_files.h"
#include "tests/worlds/degrade.h"

namespace facet::test {
namespace {

using ::testing::ContainsRegex;
using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::FloatNear;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using Scenes = Pairs;

constexpr Texture kRed = {.seed = 1, .color = {0.7F, 0.3F, 0.2F}};

double Mean(const Raster<float>& raster) {
  return std::accumulate(raster.values().begin(), raster.values().end(), 0.0) / raster.size();
}

Image Lowered(const Image& image, int rows) {
  return Altered(image, [&](const Raster<float>& channel, int x, int y) {
    return channel(x, std::max(y - rows, 0));
  });
}

TEST_F(Scenes, ThatMisleadRaiseOneWarningInTheUsersTerms) {
  const RenderedPair pair = RenderStereo(DemoScene(240, 180));
  const Image blank = {{{kWidth, kHeight, 0.5F}}};
  const Image unrelated = RenderStereo({240, 180, {{.texture = kRed}}}).first;
  const struct {
    const char* code;
    Words words;
    Image first;
    Image second;
    const char* pattern;
    bool hopeless = false;
  } cases[] = {
      {"VIEWS_SWAPPED", disparity_, pair.second, pair.first, "swap first and second"},
      {"VIEWS_SWAPPED", disparity_ + Words{"--max-disparity=16"}, pair.second, pair.first, "swap"},
      {"RANGE_TOO_SMALL", disparity_ + Words{"--max-disparity=4"}, pair.first, pair.second,
       "try --max-disparity 1[4-9]"},
      {"RANGE_TOO_SMALL", flow_ + Words{"--max-motion=4"}, pair.first, Lowered(pair.first, 20),
       "reach 20 pixels, but --max-motion is 4"},
      {"NOT_RECTIFIED", disparity_, pair.first, Lowered(pair.second, 1),
       R"((0\.9|1\.[01]) rows lower)"},
      {"NOT_RECTIFIED", disparity_, pair.first, Lowered(pair.second, 20),
       R"((19\.9|20\.[01]) rows lower)"},
      {"LOW_TEXTURE", disparity_, Degrade(blank, {.noise = 0.004, .seed = 1}), blank, "texture",
       true},
      {"NO_CORRESPONDENCE", flow_, pair.first, unrelated, "different scenes", true},
  };
  for (const auto& [code, words, first, second, pattern, hopeless] : cases) {
    const Solved solved = Solve(words, first, second);
    EXPECT_THAT(solved.Warnings(), ElementsAre(code));
    EXPECT_THAT(solved.err, testing::AllOf(HasSubstr(code), ContainsRegex(pattern)));
    EXPECT_TRUE(std::isfinite(Mean(solved.field[0]))) << code;
    EXPECT_TRUE(!hopeless || Mean(solved.confidence) < 0.1) << code;
  }
}

TEST_F(Scenes, ThatAreTheSameImageTwiceAreOneStillRegion) {
  for (const Words& words : {disparity_, flow_}) {
    const Solved solved = Solve(words, stereo_.first, stereo_.first);
    EXPECT_THAT(solved.Warnings(), ElementsAre("IDENTICAL_IMAGES"));
    EXPECT_EQ(solved.regions().size(), 1);
    EXPECT_THAT(solved.field[0].values(), Each(FloatNear(0, 0.01)));
  }
}

TEST_F(Scenes, SurviveACamerasFaults) {
  const auto vignette = [](const Raster<float>& channel, int x, int y) {
    const double radius = std::hypot(2.0 * x / kWidth - 1, 2.0 * y / kHeight - 1);
    return static_cast<float>(channel(x, y) * (1 - 0.3 * radius * radius));
  };
  const std::pair<const char*, Image> cases[] = {
      {"exposure", Degrade(stereo_.second, {.left_gain = 0.5, .right_gain = 0.9, .offset = 0.04})},
      {"vignetting", Altered(stereo_.second, vignette)},
      {"three rows apart", Lowered(stereo_.second, 3)}};
  const double clean = Solve(disparity_, stereo_).BadPercent(stereo_.truth);
  EXPECT_LT(clean, 3);
  for (const auto& [name, right] : cases) {
    EXPECT_LT(Solve(disparity_, stereo_.first, right).BadPercent(stereo_.truth), 1.2 * clean + 0.5)
        << name;
  }
}

TEST_F(Scenes, FromConvergedCamerasNeedNoRangeAndKeepASmallNearObject) {
  const RenderedPair pair = RenderStereo(
      {240,
       180,
       {{.disparity = {-6, 0.05, 0}}, {Shape::Rectangle({150, 90}, 24, 24), kRed, {30}}}});
  const Solved solved = Solve({"disparity"}, pair);
  EXPECT_THAT(solved.Warnings(), IsEmpty());
  EXPECT_LT(solved.BadPercent(pair.truth), 1);
  EXPECT_NEAR(solved.field[0](150, 90), 30, 0.2);
}

TEST_F(Scenes, OfOnePlaneAreOneRegionUpToTheUnseenBorder) {
  for (const AffineModel model : {AffineModel{0.25}, AffineModel{9, 0.04, 0.08}}) {
    const RenderedPair pair = RenderStereo({kWidth, kHeight, {{.disparity = model}}});
    const Solved solved = Solve(disparity_, pair);
    EXPECT_EQ(solved.regions().size(), 1);
    EXPECT_NEAR(solved.field[0](1, 60), model.At(1, 60), 0.05);
    EXPECT_LT(Ok(Evaluate(solved.field, pair.truth)).mean_error, 0.05);
    EXPECT_EQ(solved.occlusion(1, 60) > 0, pair.occlusion(1, 60) > 0);
  }
}

TEST_F(Scenes, ThatRepeatAreNeverSureAndAPeriodOff) {
  const Raster<float> tile = RandomImage(12, 12, 1, 8).channels[0];
  const auto paving = [&](int shift) {
    const auto pave = [&](const Raster<float>&, int x, int y) {
      return tile((x + shift) % 12, y % 12);
    };
    return Degrade(Altered(stereo_.first, pave), {.noise = 0.004, .seed = 1U + shift});
  };
  const Solved solved = Solve(disparity_ + Words{"--max-disparity=40"}, paving(0), paving(17));
  int sure_and_wrong = 0;
  for (size_t i = 0; i < solved.labels.size(); ++i) {
    if (solved.confidence[i] > 0.5 && std::abs(solved.field[0][i] - 17) > 1) ++sure_and_wrong;
  }
  EXPECT_LT(sure_and_wrong, kWidth * kHeight / 100);
}

TEST_F(Scenes, WithLargeMotionAreFollowed) {
  const Layer object = {Shape::Rectangle({120, 110}, 16, 16), kRed, {}, {{{60}, {0}}}};
  const Solved small = Solve({"flow"}, RenderFlow({320, 240, {{.motion = {{{1}, {0}}}}, object}}));
  EXPECT_NEAR(small.field[0](120, 110), 60, 0.5);

  const RenderedPair pan = RenderFlow({320, 160, {{.motion = {{{100}, {0}}}}}});
  const Solved whole = Solve(flow_, pan);
  EXPECT_LT(whole.BadPercent(pan.truth), 1);
  EXPECT_EQ(whole.occlusion(210, 80), 0);
  EXPECT_EQ(whole.occlusion(230, 80), 1);
}

TEST_F(Scenes, LoseMaskedAndTransparentPixelsAlike) {
  Raster<uint8_t> mask(kWidth, kHeight, 255);
  for (int y = 30; y < 70; ++y) std::fill_n(mask.row(y) + 60, 30, 0);
  dir_.Write("mask.png", EncodePng(mask));
  // What lies under the mask must not matter.
  Image transparent = Altered(stereo_.first, [&](const Raster<float>& channel, int x, int y) {
    return mask(x, y) == 0 ? static_cast<float>(x % 2) : channel(x, y);
  });
  transparent.mask = mask;
  for (const Words& words : {disparity_, flow_}) {
    const Solved solved = Solve(words + Words{"--mask=mask.png"}, stereo_);
    for (size_t i = 0; i < mask.size(); ++i) {
      ASSERT_EQ(solved.labels[i] == -1, mask[i] == 0);
      ASSERT_EQ(std::isnan(solved.field[0][i]), mask[i] == 0);
    }
    EXPECT_EQ(Solve(words, transparent, stereo_.second).regions(), solved.regions());
  }
  EXPECT_THAT(Facet(solve_ + Words{"--mask=mask.png"}), Exits(2, "--mask mask.png is 160x120"));
  dir_.Write("mask.png", EncodePng(Raster<uint8_t>(96, 72, 0)));
  EXPECT_THAT(Facet(solve_ + Words{"--mask=mask.png"}), Exits(0, "every pixel is masked"));
}

TEST_F(Scenes, AreNotDraggedByABlackBorder) {
  const auto outside = [](int x, int y) {
    return std::min({x, y, kWidth - 1 - x, kHeight - 1 - y}) < 6;
  };
  const auto frame = [&](float border) {
    return [=](const Raster<float>& channel, int x, int y) {
      return outside(x, y) ? border : channel(x, y);
    };
  };
  const Field truth = {Altered({stereo_.truth.components}, frame(NAN)).channels};
  const Solved solved =
      Solve(disparity_, Altered(stereo_.first, frame(0)), Altered(stereo_.second, frame(0)));
  EXPECT_LT(solved.BadPercent(truth), Solve(disparity_, stereo_).BadPercent(truth) + 2);
}

TEST_F(Scenes, OfAnyShapeGetAPartition) {
  for (const auto& [width, height] : {std::pair(1, 1), {1, 9}, {9, 1}, {5, 3}}) {
    const Image first = RandomImage(width, height, 3, 8);
    for (const Words& words : {disparity_ + Words{"--max-disparity=64", "--report"}, flow_,
                               Words{"disparity", "--preset=paper"}}) {
      const Solved solved = Solve(words, first, Degrade(first, {.noise = 0.05}));
      int area = 0;
      for (const nlohmann::json& region : solved.regions()) area += region["area"].get<int>();
      EXPECT_EQ(area, width * height);
      EXPECT_TRUE(std::isfinite(Mean(solved.field[0])));
    }
  }
}

}  // namespace
}  // namespace facet::test
