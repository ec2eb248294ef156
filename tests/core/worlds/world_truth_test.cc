#include "tests/worlds/world_truth.h"

#include <cmath>
#include <functional>
#include <utility>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/support/ray_score.h"

namespace facet {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using Role = WorldBox::Role;

// With a level camera that is 1.5 m above the origin.
World Plain(std::vector<WorldBox> boxes) {
  return {.backdrop_distance = World::kSkyDistance, .boxes = std::move(boxes)};
}

// The camera stands 1.5 m above a platform that is 1 m high and ends 4 m ahead.
World Ledge(double pitch, double roll) {
  World world = Plain({{.size = {200, 1, 8}, .role = Role::kFloor}});
  world.pose = [=](int) { return CameraPose{.height = 2.5, .pitch = pitch, .roll = roll}; };
  return world;
}

RayScore Score(const World& world, const std::function<double(double angle)>& range) {
  FreeSpace scan = {.angle_min = -1.2, .angle_increment = 0.005};
  for (int ray = 0; ray <= 480; ++ray) scan.ranges.push_back(range(-1.2 + 0.005 * ray));
  return ScoreRays(world, TruthOf(world, 0), scan);
}

TEST(WorldTruth, TellsKindsAndThings) {
  const World world = Plain({{.position = {0, 5.5}, .role = Role::kWall},
                             {.position = {0, 5.5}, .size = {1, 2, 1}, .lift = 1, .joined = true},
                             {.position = {2, 5.5}, .size = {1, 0.1, 1}}});
  const WorldTruth truth = TruthOf(world, 0);
  // At 5 m a metre is 40 pixels, and the ground is at row 139.5.
  EXPECT_EQ(truth.kinds(10, 10), WorldTruth::kUnknown);
  EXPECT_EQ(truth.kinds(120, 141), WorldTruth::kGround);
  EXPECT_EQ(truth.kinds(120, 138), WorldTruth::kObstacle);
  EXPECT_EQ(truth.kinds(120, 66), WorldTruth::kObstacle);
  EXPECT_EQ(truth.kinds(120, 63), WorldTruth::kOverhead);
  EXPECT_NEAR(truth.height(120, 63), 76.5 / 40, 1e-4);
  EXPECT_EQ(truth.things(120, 63), 0);
  EXPECT_EQ(truth.things(120, 138), 0);
  EXPECT_EQ(world.Labels(0)(200, 138), 2);
  EXPECT_EQ(truth.kinds(200, 138), WorldTruth::kGround);
  EXPECT_EQ(truth.things(200, 138), -1);
  EXPECT_THAT(truth.walls, ElementsAre(true, false));
  EXPECT_EQ(truth.ground, (Plane{{0, 1, 0}, 1.5}));
}

TEST(WorldTruth, MeasuresHeightsFromARamp) {
  const World world = Plain(
      {{.position = {0, 5}, .size = {9, 0.2, 20}, .lift = -0.2, .pitch = 0.1, .role = Role::kFloor},
       {.position = {0, 10.5}, .size = {1, 3, 1}}});
  const WorldTruth truth = TruthOf(world, 0);
  EXPECT_NEAR(FloorAt(world, {0, 10}), 0.5, 0.005);
  EXPECT_NEAR(truth.height(120, 80), 1.475 - 0.5, 0.005);
  EXPECT_EQ(truth.kinds(120, 101), WorldTruth::kGround);
}

TEST(WorldTruth, TakesTheCamerasOwnLevelAsTheGround) {
  const WorldTruth truth = TruthOf(Ledge(0.3, 0), 0);
  EXPECT_THAT(truth.ground.value_or(Plane{}).normal,
              ElementsAre(DoubleNear(0, 1e-9), DoubleNear(std::cos(0.3), 1e-9),
                          DoubleNear(std::sin(0.3), 1e-9)));
  EXPECT_DOUBLE_EQ(truth.level.distance, 1.5);
  EXPECT_EQ(truth.kinds(120, 95), WorldTruth::kGround);
  EXPECT_EQ(truth.kinds(120, 88), WorldTruth::kDrop);
  EXPECT_NEAR(truth.height(120, 88), -1, 1e-4);
  EXPECT_FALSE(TruthOf(Ledge(-0.1, 0), 0).ground);
}

TEST(WorldTruth, TakesNothingBeyondABrinkForGround) {
  World world = Ledge(0, 0);
  world.boxes.push_back({.position = {0, 6}});  // Its top is flush with the platform.
  EXPECT_EQ(TruthOf(world, 0).kinds(120, 130), WorldTruth::kDrop);
}

TEST(ScoreRays, FailsRaysThroughABox) {
  const World world = Plain({{.position = {-1, 6.05}, .size = {1, 1, 0.1}}});
  const RayScore perfect = Score(world, [](double angle) {
    return std::abs(6 * std::tan(angle) - 1) < 0.5 ? 6 / std::cos(angle) : 30;
  });
  EXPECT_EQ(perfect.unsafe, 0);
  EXPECT_GT(perfect.open_pixels, 10000);
  EXPECT_GT(perfect.free_pixels, 0.99 * perfect.open_pixels);
  // The box spans 0.162 radians.
  EXPECT_NEAR(Score(world, [](double) { return 30; }).unsafe, 32, 2);
  const RayScore timid = Score(world, [](double) { return 1; });
  EXPECT_EQ(timid.unsafe, 0);
  EXPECT_EQ(timid.free_pixels, 0);
}

TEST(ScoreRays, FailsRaysOverALedge) {
  const World world = Ledge(0.4, 0.3);
  const RayScore perfect = Score(world, [](double angle) { return 4 / std::cos(angle); });
  EXPECT_EQ(perfect.unsafe, 0);
  EXPECT_GT(perfect.open_pixels, 10000);
  EXPECT_EQ(perfect.free_pixels, perfect.open_pixels);
  EXPECT_GT(Score(world, [](double angle) { return 5 / std::cos(angle); }).unsafe, 150);
}

TEST(ScoreRays, LeavesOutTheFloorBehindABar) {
  const World bar = Plain({{.position = {0, 5}, .size = {50, 0.1, 0.1}, .lift = 1.6}});
  const RayScore score = Score(bar, [](double angle) { return 5 / std::cos(angle); });
  EXPECT_NEAR(score.open_pixels, 19 * 240, 240);
  EXPECT_EQ(score.free_pixels, score.open_pixels);
}

TEST(World, KeepsAFixedBoxInItsPlaceInTheView) {
  World world = Plain({{.position = {0, 4}, .fixed = true}});
  world.pose = [](int frame) {
    return CameraPose{.position = {0, 1.0 * frame}, .yaw = 0.1 * frame};
  };
  const Field flow = world.Flow(0, 2);
  EXPECT_EQ(world.Labels(2)(120, 130), 0);
  EXPECT_NEAR(std::hypot(flow[0](120, 130), flow[1](120, 130)), 0, 1e-4);
}

TEST(World, MirrorsThingsInTheGround) {
  World world = Plain({{.position = {0, 10.5}, .texture = {.color = {1, 1, 1}, .contrast = 0}}});
  world.ground = world.backdrop = {.color = {0, 0, 0}, .contrast = 0};
  world.mirror = 0.4;
  // The box stands on row 109.5, and is 20 rows high.
  const Image image = world.Render(0);
  EXPECT_NEAR(image.channels[0](120, 128), 0.4, 0.005);
  EXPECT_EQ(image.channels[0](120, 131), 0);
}

}  // namespace
}  // namespace facet
