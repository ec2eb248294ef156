// The presets fast, balanced and best, on rendered scenes.

#include <algorithm>
#include <cmath>
#include <random>
#include <set>
#include <tuple>
#include <vector>

#include "core/eval/measures.h"
#include "core/pipeline/option_table.h"
#include "facet/solve.h"
#include "gtest/gtest.h"
#include "tests/support/scenes.h"
#include "tests/support/status.h"
#include "tests/worlds/degrade.h"

namespace facet {
namespace {

using test::Ok;

Measures Score(const test::ScenePair& pair, const Result& result) {
  return Ok(Evaluate(result.field, pair.truth));
}

// One model for each component that the problem has.
std::vector<AffineModel> ModelsOf(const Layer& layer, Problem problem) {
  if (problem == Problem::kFlow) return {layer.motion[0], layer.motion[1]};
  return {layer.disparity};
}

// Compares the values at the region's centroid, and the slopes.
void ExpectModel(const Region& region, const std::vector<AffineModel>& truth, double tolerance) {
  const auto [x, y] = region.centroid;
  for (size_t c = 0; c < truth.size(); ++c) {
    EXPECT_NEAR(region.model[c].At(x, y), truth[c].At(x, y), tolerance) << "region " << region.id;
    EXPECT_NEAR(region.model[c].dx, truth[c].dx, 4 * tolerance / region.box.width)
        << "region " << region.id;
    EXPECT_NEAR(region.model[c].dy, truth[c].dy, 4 * tolerance / region.box.height)
        << "region " << region.id;
  }
}

class AffinePreset : public testing::TestWithParam<std::tuple<Problem, Preset>> {
 protected:
  static Problem problem() { return std::get<0>(GetParam()); }
  static Options options() { return {.preset = std::get<1>(GetParam())}; }
};

TEST_P(AffinePreset, FindsTheTrueSurfacesAndTheirModels) {
  for (const int seed : {1, 2}) {
    const Scene scene = DemoScene(400, 300, seed);
    const RenderedPair rendered =
        problem() == Problem::kFlow ? RenderFlow(scene) : RenderStereo(scene);
    const test::ScenePair pair = {problem(),
                                  {Degrade(rendered.first, {.noise = 0.004, .seed = 1}),
                                   Degrade(rendered.second, {.noise = 0.004, .seed = 2})},
                                  rendered.truth};
    const Result result = Ok(test::Solve(pair, options()));
    ASSERT_EQ(result.regions.size(), scene.layers.size());
    std::vector<std::vector<int>> overlap(scene.layers.size(),
                                          std::vector<int>(scene.layers.size()));
    for (size_t i = 0; i < result.labels.size(); ++i)
      ++overlap[result.labels[i]][rendered.labels[i]];
    std::set<size_t> found;
    for (const Region& region : result.regions) {
      const size_t layer =
          std::ranges::max_element(overlap[region.id]) - overlap[region.id].begin();
      found.insert(layer);
      ExpectModel(region, ModelsOf(scene.layers[layer], problem()), 0.05);
    }
    EXPECT_EQ(found.size(), scene.layers.size());
    EXPECT_LT(Score(pair, result).bad_1_percent, 1);
  }
}

TEST_P(AffinePreset, RecoversAQuarterPixelAndASlantAsOneRegion) {
  for (const AffineModel model : {AffineModel{0.25}, AffineModel{3, 0.04, 0.08}}) {
    const Scene scene = {200, 150, {{.disparity = model, .motion = {model, {-0.25}}}}};
    const Result result = Ok(test::Solve(test::Render(problem(), scene), options()));
    ASSERT_EQ(result.regions.size(), 1);
    ExpectModel(result.regions[0], ModelsOf(scene.layers[0], problem()), 0.05);
  }
}

TEST_P(AffinePreset, GivesTheSameImageTwiceAZeroField) {
  test::ScenePair pair = test::Render(problem(), DemoScene(160, 120));
  pair.inputs.second = pair.inputs.first;
  const Result result = Ok(test::Solve(pair, options()));
  ASSERT_EQ(result.regions.size(), 1);
  ExpectModel(result.regions[0], ModelsOf({}, problem()), 0.01);
}

TEST_P(AffinePreset, ReportsAnEnergyThatNeverRises) {
  std::vector<double> energies;
  const auto record = [&](const Progress& progress) {
    if (progress.energy) energies.push_back(*progress.energy);
    return true;
  };
  Options few = options();
  few.regions = 3;
  const Result result =
      Ok(test::Solve(test::Render(problem(), DemoScene(200, 150)), few, {.on_progress = record}));
  EXPECT_TRUE(std::ranges::is_sorted(energies, std::greater()));
  EXPECT_EQ(energies.back(), result.summary.energy);
}

INSTANTIATE_TEST_SUITE_P(, AffinePreset,
                         testing::Combine(testing::Values(Problem::kDisparity, Problem::kFlow),
                                          testing::Values(Preset::kFast, Preset::kBalanced,
                                                          Preset::kBest)),
                         [](const auto& test) {
                           return NameOf(std::get<0>(test.param)) + "_" +
                                  NameOf(std::get<1>(test.param));
                         });

TEST(AffineMethod, GivesFlatLayersWithTheConstantModel) {
  const Scene scene = {
      200,
      150,
      {{.disparity = {4}},
       {Shape::Ellipse({100, 75}, 40, 30), {.seed = 1, .color = {0.7F, 0.3F, 0.2F}}, {12.5}}}};
  const Result result =
      Ok(test::Solve(test::Render(Problem::kDisparity, scene), {.model = ModelKind::kConstant}));
  ASSERT_EQ(result.regions.size(), 2);
  for (const Region& region : result.regions) {
    EXPECT_EQ(region.model[0], (AffineModel{.offset = region.model[0].offset}));
    EXPECT_NEAR(region.model[0].offset, scene.layers[region.id].disparity.offset, 0.05);
  }
}

TEST(AffineMethod, FindsDisparitiesOfBothSignsAndASmallNearObject) {
  const Scene scene = {
      480,
      320,
      {{.disparity = {-20, 0.06, 0}},
       {Shape::Rectangle({300, 150}, 20, 20), {.seed = 1, .color = {0.7F, 0.3F, 0.2F}}, {70}}}};
  const test::ScenePair pair = test::Render(Problem::kDisparity, scene);
  const Result result = Ok(test::Solve(pair));
  EXPECT_LE(result.summary.options.min_disparity, -18);
  EXPECT_GE(result.summary.options.max_disparity, 70);
  EXPECT_NEAR(result.field[0](300, 150), 70, 0.5);
  EXPECT_LT(Score(pair, result).bad_1_percent, 0.5);
  EXPECT_TRUE(test::SameRasters(Ok(test::Solve(pair, result.summary.options)), result));
}

TEST(AffineMethod, CarriesAPlaneAcrossABlankPatchAndTheUnseenBorder) {
  const AffineModel wall = {20, 0.02, 0.03};
  const Scene scene = {
      320,
      240,
      {{.disparity = wall}, {Shape::Rectangle({180, 120}, 150, 120), {.contrast = 0}, wall}}};
  const test::ScenePair pair = test::Render(Problem::kDisparity, scene);
  const Result result = Ok(test::Solve(pair));
  EXPECT_LT(Score(pair, result).bad_half_percent, 0.1);
  EXPECT_EQ(result.occlusion(5, 120), 255);
  EXPECT_EQ(result.occlusion(60, 120), 0);
  EXPECT_GT(result.confidence(180, 120), 200);  // The marks all around it fix the plane.
}

TEST(AffineMethod, KeepsItsRegionCountAcrossImageSizes) {
  for (const int width : {240, 960}) {
    const Result result =
        Ok(test::Solve(test::Render(Problem::kDisparity, DemoScene(width, width * 3 / 4))));
    EXPECT_EQ(result.regions.size(), 5) << width;
  }
}

TEST(AffineMethod, MendsHolesAndOutliersInAnInitialField) {
  for (const Problem problem : {Problem::kDisparity, Problem::kFlow}) {
    test::ScenePair pair = test::Render(problem, DemoScene(320, 240));
    pair.inputs.initial = pair.truth;
    std::mt19937 random(1);
    for (float& value : pair.inputs.initial[0].values()) {
      const auto lot = random() % 10;
      value = lot == 0 ? static_cast<float>(random() % 30) : lot < 3 ? NAN : value;
    }
    const Result result = Ok(test::Solve(pair));
    EXPECT_LT(Score(pair, result).bad_half_percent, 0.5);
    EXPECT_LE(result.regions.size(), 7);
  }
}

}  // namespace
}  // namespace facet
