// The checks of another method's field, and of raw Bayer frames.

#include <algorithm>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "core/eval/synthetic/scene.h"
#include "core/matching/inspect/inspect.h"
#include "core/matching/inspect/patterns.h"
#include "core/matching/projection.h"
#include "facet/solve.h"
#include "gmock/gmock.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using test::Ok;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr int kWidth = 240;
constexpr int kHeight = 180;

std::vector<std::string> Texts(const std::vector<Warning>& warnings) {
  std::vector<std::string> texts(warnings.size());
  std::ranges::transform(warnings, texts.begin(),
                         [](const Warning& w) { return w.code + ": " + w.message; });
  return texts;
}

auto Only(const std::string& code, const std::string& text) {
  return ElementsAre(AllOf(testing::StartsWith(code), HasSubstr(text)));
}

Field Times(Field field, float u, float v = 1) {
  for (int c = 0; c < field.component_count(); ++c) {
    for (float& value : field[c].values()) value *= c == 0 ? u : v;
  }
  return field;
}

Field UpsideDown(Field field) {
  for (int y = 0; y < kHeight / 2; ++y)
    std::swap_ranges(field[0].row(y), field[0].row(y) + kWidth, field[0].row(kHeight - 1 - y));
  return field;
}

class GivenField : public testing::Test {
 protected:
  std::vector<std::string> Check(const RenderedPair& pair, const Field& field) {
    std::vector<Warning> warnings;
    const bool contradicted = CheckField(field, pair.first, pair.second, warnings, context_);
    EXPECT_EQ(contradicted, !warnings.empty());
    return Texts(warnings);
  }

  Result Solve(const Field& initial, Options options = {}) const {
    options.preset = Preset::kFast;
    return Ok(SolveDisparity({stereo_.first, stereo_.second, initial}, options));
  }

  static const RenderedPair& Stereo() {
    static const RenderedPair pair = RenderStereo(DemoScene(kWidth, kHeight));
    return pair;
  }

  const RenderedPair& stereo_ = Stereo();
  Context context_;
};

TEST_F(GivenField, OfDisparityHasItsSlipNamed) {
  const Field& truth = stereo_.truth;
  EXPECT_THAT(Check(stereo_, truth), IsEmpty());
  const std::pair<Field, std::string> cases[] = {
      {Times(truth, -1), "negate it"},         {Times(truth, 16), "scaled by 16;"},
      {Times(truth, -0.5), "scaled by -0.5;"}, {Times(truth, 1.F / kWidth), "scaled by 0.004"},
      {UpsideDown(truth), "upside down"},      {Times(truth, 0), "other images"}};
  for (const auto& [field, slip] : cases)
    EXPECT_THAT(Check(stereo_, field), Only("INITIAL_MISMATCH", slip));
}

TEST_F(GivenField, OfTheOtherViewIsToldApart) {
  const RenderedPair slope = RenderStereo({kWidth, kHeight, {{.disparity = {10, 0.2}}}});
  EXPECT_THAT(Check(slope, Reversed(slope.truth, context_)),
              Only("INITIAL_MISMATCH", "right view's"));
}

TEST_F(GivenField, OfFlowHasItsSlipNamed) {
  const RenderedPair pair = RenderFlow({kWidth, kHeight, {{.motion = {{{5, 0.01}, {-3}}}}}});
  const Field& truth = pair.truth;
  EXPECT_THAT(Check(pair, truth), IsEmpty());
  const std::pair<Field, std::string> cases[] = {
      {Reversed(truth, context_), "from `frame2` to `frame1`"},
      {{{truth[1], truth[0]}}, "v before u"},
      {Times(truth, 1, -1), "negate v"},
      {Times(truth, 0.125, 0.125), "scaled by 0.125;"}};
  for (const auto& [field, slip] : cases)
    EXPECT_THAT(Check(pair, field), Only("INITIAL_MISMATCH", slip));
}

TEST_F(GivenField, ThatIsContradictedEndsUnsure) {
  for (const bool reverse : {false, true}) {
    const Result wrong = Solve(Times(stereo_.truth, -1), {.reverse = reverse});
    EXPECT_THAT(Texts(wrong.summary.warnings), Only("INITIAL_MISMATCH", "sign"));
    EXPECT_LT(std::ranges::max(wrong.confidence.values()), 32);
    const Result right = Solve(stereo_.truth, {.reverse = reverse});
    EXPECT_THAT(Texts(right.summary.warnings), IsEmpty());
    EXPECT_GT(right.confidence(kWidth / 2, 10), 200);
  }
}

TEST_F(GivenField, OutsideTheRangeIsWarnedOf) {
  EXPECT_THAT(Texts(Solve(stereo_.truth, {.max_disparity = 4}).summary.warnings),
              Only("RANGE_IGNORED", "no effect"));
  EXPECT_THAT(Texts(Solve(stereo_.truth, {.max_disparity = 64}).summary.warnings), IsEmpty());
}

TEST_F(GivenField, HasHolesWhereOpenCvMarksThem) {
  const auto with_holes = [&](float marker) {
    Field field = stereo_.truth;
    for (int y = 20; y < 90; ++y) std::fill_n(&field[0](30, y), 60, marker);
    return field;
  };
  const Field expected = Solve(with_holes(std::numeric_limits<float>::quiet_NaN())).field;
  for (const float marker : {-17.F, -1.F, 0.F})
    EXPECT_TRUE(Solve(with_holes(marker)).field == expected) << marker;
}

TEST_F(GivenField, KeepsAFarWallThatLooksLikeAMarker) {
  for (const double wall : {-1, 0, 8}) {
    Scene scene = DemoScene(kWidth, kHeight);
    for (Layer& layer : scene.layers) layer.disparity = {20};
    scene.layers[0].disparity = {wall};
    const RenderedPair pair = RenderStereo(scene);
    EXPECT_FALSE(FindMarkedHoles(pair.truth, pair.first, pair.second, context_)) << wall;
  }
}

TEST(QuickPresets, FindSwappedViewsAtAnyScale) {
  const RenderedPair pair = RenderStereo(DemoScene(480, 360));
  for (const std::optional<double> scale : {std::optional<double>(), std::optional(0.1)}) {
    const Result result = Ok(
        SolveDisparity({pair.second, pair.first}, {.preset = Preset::kRealtime, .scale = scale}));
    EXPECT_THAT(Texts(result.summary.warnings),
                testing::Contains(testing::StartsWith("VIEWS_SWAPPED")));
  }
}

TEST(Mosaic, IsFoundInEitherPhaseButNotInStripesOrWires) {
  const Image colour = RenderFlow(DemoScene(kWidth, kHeight)).first;
  const auto sampled = [&](auto channel_at) {
    Image raw = {{Raster<float>(kWidth, kHeight)}};
    for (int y = 0; y < kHeight; ++y) {
      for (int x = 0; x < kWidth; ++x)
        raw.channels[0](x, y) = colour.channels[channel_at(x, y)](x, y);
    }
    return raw;
  };
  for (const int phase : {0, 1}) {
    const Image raw = sampled([phase](int x, int y) { return (x + phase) % 2 + y % 2; });
    EXPECT_THAT(
        Texts(Ok(SolveFlow({raw, raw}, {.preset = Preset::kFast})).summary.warnings),
        testing::Contains(AllOf(testing::StartsWith("BAYER_PATTERN"), HasSubstr("demosaic"))));
  }
  std::vector<Warning> warnings;
  Context context;
  CheckMosaic(Problem::kFlow, colour, sampled([](int /*x*/, int y) { return y % 2; }), warnings,
              context);
  Image wires = colour;
  for (int y = 0; y < kHeight; ++y) {
    for (int x = 0; x < kWidth; ++x) {
      if (x % 12 == 0 || y % 12 == 0) wires.channels[0](x, y) = 0;
    }
  }
  CheckMosaic(Problem::kFlow, wires, wires, warnings, context);
  EXPECT_THAT(Texts(warnings), IsEmpty());
}

}  // namespace
}  // namespace facet
