#include "core/eval/synthetic/scene.h"

#include <algorithm>
#include <cmath>

#include "gtest/gtest.h"
#include "tests/worlds/suites.h"

namespace facet {
namespace {

// A square on columns 20 to 29 and rows 5 to 14, before a wall. All shifts are whole pixels.
Scene SquareBeforeWall() {
  return {.width = 40,
          .height = 20,
          .layers = {{.texture = {.seed = 1}, .disparity = {2}, .motion = {{{0}, {1}}}},
                     {.shape = Shape::Rectangle({24.5, 9.5}, 10, 10),
                      .texture = {.seed = 2},
                      .disparity = {6},
                      .motion = {{{3}, {1}}}}}};
}

TEST(Scene, StereoShowsEachVisiblePointAtItsDisparity) {
  const RenderedPair pair = RenderStereo(SquareBeforeWall());
  ASSERT_EQ(pair.truth.component_count(), 1);
  for (int y = 0; y < 20; ++y) {
    for (int x = 0; x < 40; ++x) {
      const bool square_row = y >= 5 && y < 15;
      const bool square = square_row && x >= 20 && x < 30;
      const bool hidden = x < 2 || (square_row && x >= 16 && x < 20);
      const int disparity = square ? 6 : 2;
      ASSERT_EQ(pair.labels(x, y), square ? 1 : 0) << x << ", " << y;
      ASSERT_EQ(pair.truth[0](x, y), disparity) << x << ", " << y;
      ASSERT_EQ(pair.occlusion(x, y), hidden ? 255 : 0) << x << ", " << y;
      if (hidden) continue;
      ASSERT_EQ(pair.first.channels[0](x, y), pair.second.channels[0](x - disparity, y));
    }
  }
}

TEST(Scene, FlowHidesWhatIsRunOverOrLeavesTheFrame) {
  const RenderedPair pair = RenderFlow(SquareBeforeWall());
  EXPECT_EQ(pair.truth[0](25, 10), 3);
  EXPECT_EQ(pair.truth[1](25, 10), 1);
  EXPECT_EQ(pair.first.channels[2](25, 10), pair.second.channels[2](28, 11));
  EXPECT_EQ(pair.occlusion(32, 10), 255);
  EXPECT_EQ(pair.occlusion(0, 19), 255);
  EXPECT_EQ(std::ranges::count(pair.occlusion.values(), 255), 3 * 10 + 40);
}

TEST(Scene, AnAffineMotionMovesTheTextureExactly) {
  const Texture texture = {.seed = 7};
  const Scene scene = {
      .width = 30,
      .height = 30,
      .layers = {{.texture = texture, .motion = {{{0.3, 0.02, -0.05}, {-1.6, 0.04, 0.01}}}}}};
  // At time 2, the layer's (10, 20) is at (10, 20) + 2 * (-0.5, -1).
  const RenderedPair pair = RenderFlow(scene, 2);
  EXPECT_NEAR(pair.first.channels[1](9, 18), texture.At({10, 20})[1], 0.5 / 255);
  EXPECT_NEAR(pair.truth[0](9, 18), -0.5, 1e-6);
  EXPECT_NEAR(pair.truth[1](9, 18), -1, 1e-6);
  EXPECT_EQ(RenderFlow(scene, 1).second.channels, pair.first.channels);
}

TEST(Scene, BlendsEdgesAndLeavesUncoveredPixelsUnknown) {
  const Layer white = {.shape = Shape::Rectangle({0, 0}, 2.5, 10),
                       .texture = {.color = {1, 1, 1}, .contrast = 0}};
  const RenderedPair pair = RenderStereo({.width = 3, .height = 1, .layers = {white}});
  EXPECT_EQ(pair.first.channels[0](0, 0), 1);
  EXPECT_EQ(pair.first.channels[0](1, 0), 191.0F / 255);
  EXPECT_EQ(pair.first.channels[0](2, 0), 0);
  EXPECT_EQ(pair.labels(2, 0), -1);
  EXPECT_TRUE(std::isnan(pair.truth[0](2, 0)));
}

TEST(Scene, TheRangeRoundsOutwards) {
  Scene scene = SquareBeforeWall();
  scene.layers[0].disparity = {-1.5, 0.1, 0};
  scene.layers[1].motion[1] = {0, 0, -0.5};
  const SceneRange range = RangeOf(scene);
  EXPECT_EQ(range.min_disparity, -2);
  EXPECT_EQ(range.max_disparity, 6);
  EXPECT_EQ(range.max_motion, 8);
}

TEST(DemoScene, FollowsItsSeed) {
  const Image image = RenderStereo(DemoScene(64, 48, 3)).first;
  EXPECT_EQ(RenderFlow(DemoScene(64, 48, 3)).first.channels, image.channels);
  EXPECT_NE(RenderStereo(DemoScene(64, 48, 4)).first.channels, image.channels);
}

// The layer of highest disparity among those that cover a point.
int NearestLayerAt(const Scene& scene, Point point) {
  const auto nearness = [&](const Layer& layer) {
    return layer.shape.Contains(point) ? layer.disparity.At(point.x, point.y) : -1;
  };
  return static_cast<int>(std::ranges::max_element(scene.layers, {}, nearness) -
                          scene.layers.begin());
}

TEST(DemoScene, ShowsEveryLayerAndNearerOnesInFront) {
  for (const int width : {60, 160, 300}) {
    const Scene scene = DemoScene(width, 120, width);
    const RenderedPair pair = RenderStereo(scene);
    for (int layer = 0; layer < 5; ++layer) {
      EXPECT_GT(std::ranges::count(pair.labels.values(), layer), width * 120 / 50) << layer;
    }
    for (int y = 0; y < 120; ++y) {
      for (int x = 0; x < width; ++x) {
        ASSERT_EQ(pair.labels(x, y), NearestLayerAt(scene, {1.0 * x, 1.0 * y}));
      }
    }
    EXPECT_EQ(RangeOf(scene).min_disparity, 0);
    EXPECT_GE(RangeOf(scene).max_disparity, std::ranges::max(pair.truth[0].values()));
  }
}

}  // namespace
}  // namespace facet
