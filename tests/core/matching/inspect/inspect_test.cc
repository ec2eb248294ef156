// The warnings, and the inputs that facet mends by itself.

#include "core/matching/inspect/inspect.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "core/eval/measures.h"
#include "core/image/filters.h"
#include "core/image/sampling.h"
#include "core/io/file.h"
#include "facet/io.h"
#include "gmock/gmock.h"
#include "nlohmann/json.hpp"
#include "tests/support/data.h"
#include "tests/support/rig.h"
#include "tests/support/scenes.h"
#include "tests/support/status.h"
#include "tests/worlds/degrade.h"

namespace facet {
namespace {

using test::Ok;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Pair;

using Warnings = std::vector<std::pair<std::string, std::string>>;

Warnings Listed(const std::vector<Warning>& warnings) {
  Warnings list;
  for (const Warning& warning : warnings) list.emplace_back(warning.code, warning.message);
  return list;
}

Warnings WarningsFor(Problem problem, const Image& first, const Image& second,
                     std::optional<Range> range = {}) {
  Context context;
  return Listed(Inspect({problem, first, second, range}, context).warnings);
}

auto Only(const std::string& code, const std::string& text = "") {
  return ElementsAre(Pair(code, HasSubstr(text)));
}

// The picture moved by (dx, dy + tilt * (x - centre)).
Image Moved(const Image& image, float dx, float dy, float tilt = 0) {
  Image moved = image;
  for (size_t c = 0; c < image.channels.size(); ++c) {
    for (int y = 0; y < image.height(); ++y) {
      for (int x = 0; x < image.width(); ++x) {
        moved.channels[c](x, y) =
            Bilinear(image.channels[c], x - dx, y - dy - tilt * (x - image.width() / 2.F));
      }
    }
  }
  return moved;
}

double BadPercent(const test::ScenePair& pair, const Options& options = {}) {
  return Ok(Evaluate(Ok(test::Solve(pair, options)).field, pair.truth)).bad_1_percent;
}

double MeanConfidence(const Result& result) {
  double sum = 0;
  for (const Region& region : result.regions)
    sum += region.confidence * static_cast<double>(region.area);
  return sum / static_cast<double>(result.labels.size());
}

TEST(Warnings, NoPublicSceneRaisesOne) {
  FACET_NEEDS_DATA();
  const auto check = [](Problem problem, const std::filesystem::path& first,
                        const std::filesystem::path& second) {
    const bool flow = problem == Problem::kFlow;
    const int most = nlohmann::json::parse(Ok(ReadFile(first.parent_path() / "meta.json")))
                         .at(flow ? "max_motion" : "max_disparity");
    EXPECT_THAT(WarningsFor(problem, Ok(LoadImage(first)), Ok(LoadImage(second)),
                            Range{flow ? -most : 0, most}),
                IsEmpty())
        << first;
  };
  using std::filesystem::directory_iterator;
  for (const std::filesystem::path& dir : directory_iterator(test::DataDir() / "stereo"))
    check(Problem::kDisparity, dir / "left.png", dir / "right.png");
  for (const std::filesystem::path& dir : directory_iterator(test::DataDir() / "flow"))
    check(Problem::kFlow, dir / "frame1.png", dir / "frame2.png");
  for (const std::filesystem::path& dir : directory_iterator(test::DataDir() / "segments"))
    check(Problem::kFlow, dir / "frame1.jpg", dir / "frame2.jpg");
}

class RealViews : public testing::TestWithParam<const char*> {
 protected:
  void SetUp() override {
    FACET_NEEDS_DATA();
    pair_ = test::LoadScene(std::string("stereo/") + GetParam());
  }

  Warnings WithRight(const Image& right, std::optional<Range> range = {}) const {
    return WarningsFor(Problem::kDisparity, pair_.inputs.first, right, range);
  }

  test::ScenePair pair_;
};

TEST_P(RealViews, ThatAreSwappedAreNamedWithOrWithoutARange) {
  const Image right = std::exchange(pair_.inputs.first, pair_.inputs.second);
  EXPECT_THAT(WithRight(right), Only("VIEWS_SWAPPED", "swap `left` and `right`"));
  EXPECT_THAT(WithRight(right, Range{0, pair_.range}), Only("VIEWS_SWAPPED"));
  EXPECT_THAT(WithRight(right, Range{-pair_.range, 0}), IsEmpty());
}

TEST_P(RealViews, FromConvergedCamerasRaiseNothing) {
  EXPECT_THAT(WithRight(Moved(pair_.inputs.second, std::round(0.4F * pair_.range), 0)), IsEmpty());
}

TEST_P(RealViews, WithTooSmallARangeGetOneThatServes) {
  const Warnings warnings = WithRight(pair_.inputs.second, Range{0, pair_.range / 3});
  ASSERT_THAT(warnings, Only("RANGE_TOO_SMALL"));
  const std::string& text = warnings[0].second;
  EXPECT_LT(BadPercent(pair_, {.max_disparity = std::stoi(text.substr(text.rfind('`') + 1))}),
            BadPercent(pair_, {.max_disparity = pair_.range}) + 2);
}

TEST_P(RealViews, ThatAreRowsApartOrTiltedGetTheMeasuredOffset) {
  for (const float rows : {1.F, -3.F, 8.F, -20.F}) {
    const Warnings warnings = WithRight(Moved(pair_.inputs.second, 0, rows));
    ASSERT_THAT(warnings, Only("NOT_RECTIFIED")) << rows;
    EXPECT_NEAR(std::stod(warnings[0].second.substr(warnings[0].second.find("points") + 6)), rows,
                0.4);
  }
  EXPECT_THAT(WithRight(Moved(pair_.inputs.second, 0, 0, 0.012F)), Only("NOT_RECTIFIED"));
}

TEST_P(RealViews, ThatAreThreeRowsApartAreCorrected) {
  const double clean = BadPercent(pair_);
  pair_.inputs.second = Moved(pair_.inputs.second, 0, -3);
  EXPECT_LT(BadPercent(pair_), 1.2 * clean + 0.5);
}

TEST_P(RealViews, AndAnUnrelatedImageGetLowConfidence) {
  for (Raster<float>& channel : pair_.inputs.second.channels)
    std::ranges::reverse(channel.values());
  for (const Problem problem : {Problem::kDisparity, Problem::kFlow}) {
    pair_.problem = problem;
    const Result result = Ok(test::Solve(pair_, {.preset = Preset::kFast}));
    EXPECT_THAT(Listed(result.summary.warnings), Only("NO_CORRESPONDENCE"));
    EXPECT_LT(MeanConfidence(result), 0.1);
  }
}

INSTANTIATE_TEST_SUITE_P(, RealViews, testing::Values("cones", "venus", "adirondack"),
                         [](const auto& test) { return test.param; });

TEST(Warnings, AFrameThatMovesPastTheRangeGetsOneToTry) {
  const Image frame = RenderFlow(DemoScene(320, 240)).first;
  EXPECT_THAT(WarningsFor(Problem::kFlow, frame, Moved(frame, 20, -40), Range{-10, 10}),
              Only("RANGE_TOO_SMALL", "motions reach 40"));
}

TEST(Warnings, ComeUnderEveryMethodForBlankAndIdenticalImages) {
  const Image blank = {{{200, 150, 0.5F}}};
  const Image picture = RenderFlow(DemoScene(200, 150)).first;
  for (const Problem problem : {Problem::kDisparity, Problem::kFlow}) {
    for (const Preset preset : {Preset::kBalanced, Preset::kPaper}) {
      const Result guess = Ok(test::Solve({problem,
                                           {Degrade(blank, {.noise = 0.004, .seed = 1}),
                                            Degrade(blank, {.noise = 0.004, .seed = 2})}},
                                          test::WithRange({.preset = preset}, problem, 8)));
      EXPECT_THAT(Listed(guess.summary.warnings), Only("LOW_TEXTURE"));
      EXPECT_LT(MeanConfidence(guess), 0.1);

      const Result still = Ok(test::Solve({problem, {picture, picture}}, {.preset = preset}));
      EXPECT_THAT(Listed(still.summary.warnings), Only("IDENTICAL_IMAGES"));
      ASSERT_EQ(still.regions.size(), 1);
      EXPECT_NEAR(still.field[0](100, 75), 0, 0.01);
    }
  }
}

Result Solved(Problem problem, const Inputs& inputs, Options options = {}) {
  options.preset = Preset::kFast;
  return Ok(test::Solve({problem, inputs}, options));
}

Warnings Listed(const Result& result) { return Listed(result.summary.warnings); }

template <typename Value>
Image Drawn(int width, int height, Value value) {
  Image image = {{{width, height}}};
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) image.channels[0](x, y) = value(x, y);
  }
  return image;
}

// The picture in grey, enlarged and turned about its middle.
Image Zoomed(const Image& image, float zoom, float turn = 0) {
  Context context;
  const Raster<float> grey = ToGrey(image, context);
  const float c = std::cos(turn) / zoom;
  const float s = std::sin(turn) / zoom;
  const float x0 = image.width() / 2.F;
  const float y0 = image.height() / 2.F;
  return Drawn(image.width(), image.height(), [&](int x, int y) {
    return Bilinear(grey, x0 + c * (x - x0) - s * (y - y0), y0 + s * (x - x0) + c * (y - y0));
  });
}

TEST(Warnings, SpareAViewThatIsOutOfFocus) {
  Context context;
  for (const uint64_t seed : {1, 2, 3}) {
    RenderedPair pair = RenderStereo(DemoScene(320, 240, seed));
    for (int i = 0; i < 24; ++i) pair.first = Smooth(pair.first, 0.25F, context);
    EXPECT_THAT(Listed(Solved(Problem::kDisparity, {pair.first, pair.second})), IsEmpty()) << seed;
  }
}

TEST(Warnings, SpareAChessboardWhoseCornersMatchOtherSquares) {
  const Texture wall;
  const auto view = [&](int shift) {
    return Drawn(320, 240, [&](int x, int y) {
      if (y >= 150) return wall.At({1.0 * x + shift, 1.0 * y})[0];
      const double u = (x + shift + 0.3 * y) / 7;
      const double v = (y + 0.2 * (x + shift)) / 7;
      return static_cast<float>(0.5 + 0.4 * std::tanh(3 * std::sin(u) * std::sin(v)));
    });
  };
  const Result result = Solved(Problem::kDisparity, {view(0), Degrade(view(10), {.noise = 0.01})},
                               {.max_disparity = 16});
  EXPECT_THAT(Listed(result), IsEmpty());
  EXPECT_NEAR(result.field[0](160, 20), 10, 0.5);
}

TEST(Warnings, SpareWhatTheMatcherFollowsThoughTheCornersDoNot) {
  const Image frame = Zoomed(RenderFlow(DemoScene(320, 240)).first, 1);
  const Raster<float> chance = test::RandomRaster(330, 250, 1);
  const auto particles = [&](int dx, int dy) {
    return Drawn(320, 240, [&](int x, int y) { return chance(x + dx, y + dy) > 0.9F ? 1.F : 0.F; });
  };
  const std::pair<const char*, Inputs> cases[] = {
      {"zoom", {frame, Zoomed(frame, 1.45F)}},
      {"turn", {frame, Zoomed(frame, 1, 0.33F)}},
      {"particles", {particles(0, 0), particles(2, 6)}}};
  for (const auto& [name, frames] : cases) {
    EXPECT_THAT(WarningsFor(Problem::kFlow, frames.first, frames.second), testing::SizeIs(1))
        << name;
    for (const bool reverse : {false, true}) {
      const Result result = Solved(Problem::kFlow, frames, {.reverse = reverse});
      EXPECT_THAT(Listed(result), IsEmpty()) << name;
      EXPECT_GT(MeanConfidence(result), 0.4) << name;
    }
  }
}

TEST(Warnings, FindACutInsideALetterbox) {
  const auto frame = [](uint64_t seed) {
    return Drawn(320, 240, [texture = Texture{.seed = seed}](int x, int y) {
      return x < 24 || x >= 296 || y < 40 || y >= 200 ? 0 : texture.At({1.0 * x, 1.0 * y})[0];
    });
  };
  EXPECT_EQ(Solved(Problem::kFlow, {frame(1), frame(2)}).summary.warnings.at(0).code,
            "NO_CORRESPONDENCE");
}

TEST(Warnings, DropCornersThatTheMatcherRefutes) {
  const RenderedPair pair = RenderStereo({240, 180, {{.disparity = {8}}}});
  const Subject subject = {Problem::kDisparity, pair.first, pair.second, Range{0, 16}};
  Context context;
  Inspection first_look = Inspect(subject, context);
  for (size_t i = 0; i < first_look.survey.matched.size(); i += 4)
    first_look.survey.matched[i].dx = -28;  // As on louvres.
  const auto review = [&](uint8_t trust) {
    return Listed(
        Review(subject, first_look, {pair.truth, {240, 180, trust}}, /*reverse=*/false, context)
            .warnings);
  };
  EXPECT_THAT(review(255), IsEmpty());
  EXPECT_THAT(review(0), Only("RANGE_TOO_SMALL"));
}

TEST(Warnings, CallNegativeDisparitiesSwappedOnlyBeyondTheCalibrationsInfinity) {
  const RenderedPair pair = RenderStereo({240, 180, {{.disparity = {-10}}}});
  const auto with_offset = [&](double offset) {
    return SolveDisparity({.first = pair.first,
                           .second = pair.second,
                           .calibration = Calibration{{400, 400, 120, 90, 0.1, offset}}},
                          {.preset = Preset::kFast});
  };
  EXPECT_THAT(Listed(Ok(with_offset(30))), IsEmpty());
  EXPECT_THAT(with_offset(4).status(), test::IsError("VIEWS_SWAPPED", "swap `left` and `right`"));
}

TEST(Warnings, TellSwappedViewsByTheirOutlinesWhereTheOffsetHidesTheSign) {
  const auto solve = [](double shift, bool swapped) {
    Scene scene = DemoScene(480, 360);
    for (Layer& layer : scene.layers) layer.disparity.offset += shift;
    RenderedPair pair = RenderStereo(scene);
    if (swapped) std::swap(pair.first, pair.second);
    return SolveDisparity({.first = pair.first,
                           .second = pair.second,
                           .calibration = Calibration{{400, 400, 240, 180, 0.1, 100}}},
                          {.preset = Preset::kFast});
  };
  EXPECT_THAT(solve(0, true).status(), test::IsError("VIEWS_SWAPPED", "swap"));
  for (const double shift : {0, -30, -60}) EXPECT_THAT(Listed(Ok(solve(shift, false))), IsEmpty());
}

TEST(Warnings, NameCamerasAboveEachOtherAndTheTurnThatMendsThem) {
  for (const double disparity : {8, 40}) {
    const RenderedPair pair =
        RenderStereo({240,
                      180,
                      {{.disparity = {disparity}},
                       {Shape::Rectangle({120, 90}, 60, 60), {.seed = 2}, {disparity + 12}}}});
    const auto clockwise = [](const Image& image) {
      return Drawn(180, 240, [&](int x, int y) { return image.channels[0](y, 179 - x); });
    };
    const Result result =
        Solved(Problem::kDisparity, {clockwise(pair.first), clockwise(pair.second)});
    EXPECT_THAT(
        Listed(result),
        Only("NOT_RECTIFIED", "above each other; turn both images a quarter turn anticlockwise"));
    EXPECT_LT(MeanConfidence(result), 0.25);
  }
}

TEST(Warnings, MeasureHowMuchLargerOneViewShowsTheScene) {
  const RenderedPair pair = RenderStereo(DemoScene(320, 240));
  for (const bool reverse : {false, true}) {
    const Result result =
        Solved(Problem::kDisparity, {pair.first, Zoomed(pair.second, 1.04F)}, {.reverse = reverse});
    EXPECT_THAT(Listed(result),
                ElementsAre(Pair("NOT_RECTIFIED",
                                 testing::ContainsRegex(R"((3\.[7-9]|4\.[0-2])% larger)"))));
    EXPECT_LT(MeanConfidence(result), 0.25);
  }
}

TEST(Warnings, NameARigThatMovedBetweenItsExposures) {
  // Driving on enlarges what is near more than what is far.
  const auto layer = [](Shape shape, uint64_t seed, double disparity) {
    const double growth = disparity / 250;
    return Layer{std::move(shape),
                 {.seed = seed},
                 {},
                 {{{-disparity - 160 * growth, growth, 0}, {-120 * growth, 0, growth}}}};
  };
  const RenderedPair pair = RenderFlow(
      {320, 240, {layer({}, 1, 6), layer(Shape::Rectangle({90, 170}, 120, 100), 2, 16)}});
  const Result result = Solved(Problem::kDisparity, {pair.first, pair.second});
  EXPECT_THAT(Listed(result), Only("NOT_RECTIFIED", "the rig moved"));
  EXPECT_LT(MeanConfidence(result), 0.25);
}

TEST(Warnings, TellSensorNoiseFromDifferentScenes) {
  const Image blank = {{{320, 240, 0.4F}}};
  for (const Problem problem : {Problem::kDisparity, Problem::kFlow}) {
    // A small range gives chance its best odds.
    for (const Options& options : {Options(), test::WithRange({}, problem, 4)}) {
      for (const double noise : {0.012, 0.05}) {
        const Result result = Solved(problem,
                                     {Degrade(blank, {.noise = noise, .seed = 1}),
                                      Degrade(blank, {.noise = noise, .seed = 2})},
                                     options);
        EXPECT_THAT(Listed(result), Only("LOW_TEXTURE")) << noise;
        EXPECT_LT(MeanConfidence(result), 0.1) << noise;
      }
      const Inputs unrelated = {RenderStereo({320, 240, {{.texture = {.seed = 1}}}}).first,
                                RenderStereo({320, 240, {{.texture = {.seed = 2}}}}).first};
      EXPECT_THAT(Listed(Solved(problem, unrelated, options)), Only("NO_CORRESPONDENCE"));
    }
  }
}

TEST(Warnings, AdviseANewCalibrationForRowsThatRectifyingLeavesApart) {
  Calibration rig = test::Rig(/*fisheye=*/false);
  Inputs inputs = {test::RawView(rig, View::kLeft), test::RawView(rig, View::kRight)};
  (*rig.raw)[1].matrix[5] -= 3;
  inputs.calibration = rig;
  for (const bool reverse : {false, true}) {
    EXPECT_THAT(Listed(Solved(Problem::kDisparity, inputs, {.rectify = true, .reverse = reverse})),
                Only("NOT_RECTIFIED", "calibrate the cameras again"));
  }
}

// The pair in grey, as `offset + scale * level` in a deeper type.
test::ScenePair Deepened(test::ScenePair pair, int bit_depth, float offset, float scale) {
  Context context;
  for (Image* image : {&pair.inputs.first, &pair.inputs.second}) {
    *image = {{ToGrey(*image, context)}, bit_depth};
    for (float& sample : image->channels[0].values()) sample = offset + scale * sample;
  }
  return pair;
}

TEST(Stretch, GivesNarrowBandsAndOtherScalesTheResultOfTheFullRange) {
  const test::ScenePair pair = test::Render(Problem::kDisparity, DemoScene(240, 180));
  for (const Preset preset : {Preset::kBalanced, Preset::kPaper}) {
    const Options options = {.preset = preset, .max_disparity = 16};
    const Field twelve_bits = Ok(test::Solve(Deepened(pair, 16, 0, 1.F / 16), options)).field;
    test::ScenePair thermal = Deepened(pair, 16, 0.7F, 0.01F);
    thermal.inputs.first.channels[0](0, 0) = 0;  // A dead pixel.
    for (const test::ScenePair& other : {thermal, Deepened(pair, 32, 0, 255)}) {
      const Result result = Ok(test::Solve(other, options));
      EXPECT_GT(test::PercentWithin(result.field, twelve_bits, 0.25), 95);
      EXPECT_THAT(result.summary.warnings, IsEmpty());
    }
  }
  EXPECT_LT(BadPercent(Deepened(pair, 16, 0.7F, 0.01F)), 1);
}

TEST(Stretch, LeavesEightBitImagesAlone) {
  const Result result = Ok(test::Solve(
      Deepened(test::Render(Problem::kDisparity, DemoScene(240, 180)), 8, 0.5F, 0.005F)));
  EXPECT_THAT(Listed(result.summary.warnings), Only("LOW_TEXTURE"));
}

}  // namespace
}  // namespace facet
