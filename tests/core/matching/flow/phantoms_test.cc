// Scenes in which patches alone mislead, and the camera's motion or the surroundings must decide.

#include <cmath>
#include <utility>

#include "core/eval/synthetic/scene.h"
#include "core/eval/synthetic/texture.h"
#include "core/matching/flow/flow_match.h"
#include "core/matching/flow/motion_model.h"
#include "facet/solve.h"
#include "gtest/gtest.h"
#include "tests/support/scenes.h"
#include "tests/support/status.h"
#include "tests/worlds/degrade.h"

namespace facet {
namespace {

constexpr int kWidth = 320;
constexpr int kHeight = 240;

FlowMatches Match(const RenderedPair& pair) {
  Context context;
  return MatchFlow(pair.first, pair.second, {}, {}, context);
}

// The share of the pixels for which counts(i) holds that are over 1 px and 5% wrong.
template <typename Counts>
double WrongShare(const RenderedPair& pair, const Field& flow, Counts counts) {
  double wrong = 0;
  int count = 0;
  for (size_t i = 0; i < pair.labels.size(); ++i) {
    if (!counts(i)) continue;
    const float miss = std::hypot(flow[0][i] - pair.truth[0][i], flow[1][i] - pair.truth[1][i]);
    wrong += miss > 1 && miss > 0.05 * std::hypot(pair.truth[0][i], pair.truth[1][i]) ? 1 : 0;
    ++count;
  }
  return wrong / count;
}

TEST(FlowPhantoms, RibsOnAMovingPlaneLeaveOneRegion) {
  const std::array<AffineModel, 2> motion = {{{9, 0.03, 0}, {-3, 0, 0.02}}};
  Scene scene = {kWidth, kHeight, {{.texture = {.seed = 1}, .motion = motion}}};
  const auto add = [&](double x, double width, float grey) {
    scene.layers.push_back({.shape = Shape::Rectangle({x, 120}, width, 160),
                            .texture = {.color = {grey, grey, grey}, .contrast = 0},
                            .motion = motion});
  };
  add(160, 220, 0.2F);
  for (int x = 55; x < 270; x += 10) add(x, 4, 0.3F);
  const RenderedPair pair = RenderFlow(scene);
  const Result result =
      test::Ok(SolveFlow({Degrade(pair.first, {.noise = 2.0 / 255, .seed = 1}),
                          Degrade(pair.second, {.noise = 2.0 / 255, .seed = 2})}));
  EXPECT_EQ(result.regions.size(), 1);
  EXPECT_EQ(WrongShare(pair, result.field, [](size_t) { return true; }), 0);
}

TEST(FlowPhantoms, BlankGroundBesideAMoverStaysStill) {
  Scene scene = {kWidth, kHeight, {{.texture = {.color = {0.3F, 0.3F, 0.3F}, .contrast = 0}}}};
  for (int i = 0; i < 24; ++i) {
    scene.layers.push_back(
        {.shape = Shape::Ellipse({8.0 + i * 131 % 304, 8.0 + i * 59 % 224}, 2, 2)});
  }
  scene.layers.push_back({.shape = Shape::Rectangle({160, 130}, 60, 110),
                          .texture = {.seed = 2, .color = {0.7F, 0.7F, 0.7F}},
                          .motion = {{{-2}, {-12}}}});
  RenderedPair pair = RenderFlow(scene);
  // A codec's blocks, a grey level or two apart and new in each frame.
  for (const auto& [image, seed] : {std::pair(&pair.first, 1), {&pair.second, 2}}) {
    const Raster<float> blocks = test::RandomRaster(kWidth / 16, kHeight / 16, seed, 0, 3.F / 255);
    for (Raster<float>& channel : image->channels) {
      for (int y = 0; y < kHeight; ++y) {
        for (int x = 0; x < kWidth; ++x)
          channel(x, y) = RoundTo8Bits(channel(x, y) + blocks(x / 16, y / 16));
      }
    }
  }
  const FlowMatches matches = Match(pair);
  const auto is_beside = [](size_t i) { return i % kWidth < 110 || i % kWidth > 210; };
  EXPECT_LT(WrongShare(pair, matches.forward.field, is_beside), 0.01);
  EXPECT_NEAR(matches.forward.field[1](160, 130), -12, 0.2);
  EXPECT_FALSE(matches.camera.fundamental);
  EXPECT_NEAR(ModelOf(matches.camera.homography).At(160, 130).v, 0, 0.3);
}

TEST(FlowPhantoms, BarsAndOverlaysAroundAMovingPictureStayStill) {
  for (uint64_t seed = 0; seed < 8; ++seed) {
    Scene scene = {kWidth,
                   kHeight,
                   {{.texture = {.seed = 1 + 3 * seed}, .motion = {{{7.0 - seed % 5}, {4}}}}}};
    for (const double y : {0, kHeight}) {
      scene.layers.push_back({.shape = Shape::Rectangle({160, y}, 2 * kWidth, 60 + 2.0 * seed),
                              .texture = {.color = {}, .contrast = 0}});
    }
    scene.layers.push_back({.shape = Shape::Rectangle({260, 60}, 48, 24),
                            .texture = {.seed = 2, .color = {0.8F, 0.7F, 0.2F}}});
    const RenderedPair pair = RenderFlow(scene);
    const Field flow = test::Ok(SolveFlow({pair.first, pair.second})).field;
    for (int layer = 0; layer < 4; ++layer)
      EXPECT_LT(WrongShare(pair, flow, [&](size_t i) { return pair.labels[i] == layer; }), 0.1)
          << "seed " << seed << ", layer " << layer;
  }
}

TEST(FlowCamera, IsTheBackgroundsHomography) {
  const std::array<AffineModel, 2> motion = {{{5, 0.01, -0.02}, {-4, 0.02, 0.01}}};
  const Layer mover = {
      .shape = Shape::Ellipse({150, 110}, 50, 40), .texture = {.seed = 2}, .motion = {{{-9}, {6}}}};
  const BackgroundMotion camera =
      Match(RenderFlow({kWidth, kHeight, {{.texture = {.seed = 1}, .motion = motion}, mover}}))
          .camera;
  EXPECT_FALSE(camera.fundamental);
  for (const auto& [x, y] : {std::pair(0, 0), {kWidth, 0}, {0, kHeight}, {150, 110}}) {
    EXPECT_NEAR(ModelOf(camera.homography).At(x, y).u, motion[0].At(x, y), 0.1);
    EXPECT_NEAR(ModelOf(camera.homography).At(x, y).v, motion[1].At(x, y), 0.1);
  }
}

// The camera drives at three walls, each of which grows about one point by its own share.
TEST(FlowCamera, FindsParallaxAndCarriesItOutOfTheFrame) {
  const auto wall = [](Shape shape, uint64_t seed, float grey, double growth) {
    return Layer{.shape = std::move(shape),
                 .texture = {.seed = seed, .color = {grey, grey, grey}},
                 .motion = {{{-growth * 170, growth, 0}, {-growth * 100, 0, growth}}}};
  };
  const RenderedPair pair = RenderFlow(
      {kWidth,
       kHeight,
       {wall({}, 1, 0.5F, 0.03), wall(Shape::Rectangle({0, 120}, 200, 400), 2, 0.3F, 0.25),
        wall(Shape::Rectangle({kWidth, 120}, 180, 400), 3, 0.7F, 0.12)}});
  const FlowMatches matches = Match(pair);
  ASSERT_TRUE(matches.camera.fundamental);
  const Rigidity rigidity(matches.camera);
  EXPECT_GT(rigidity.Agreement({70, 200, -50, 50}), 0.8);  // Nearer than any wall.
  EXPECT_LT(rigidity.Agreement({70, 200, 5, 5}), 0.1);
  EXPECT_LT(
      WrongShare(pair, matches.forward.field, [&](size_t i) { return pair.occlusion[i] != 0; }),
      0.05);
}

}  // namespace
}  // namespace facet
