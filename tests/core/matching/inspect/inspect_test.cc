// The warnings, and the inputs that facet mends by itself.

#include "core/matching/inspect/inspect.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "core/eval/measures.h"
#include "core/eval/synthetic/degrade.h"
#include "core/image/grey.h"
#include "core/image/sampling.h"
#include "core/io/file.h"
#include "facet/io.h"
#include "gmock/gmock.h"
#include "nlohmann/json.hpp"
#include "tests/support/data.h"
#include "tests/support/scenes.h"
#include "tests/support/status.h"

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
  return Listed(Inspect(problem, first, second, range, context).warnings);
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
