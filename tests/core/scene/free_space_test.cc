#include <algorithm>
#include <cmath>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "facet/io.h"
#include "facet/solve.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/support/data.h"
#include "tests/support/ray_score.h"
#include "tests/support/status.h"
#include "tests/worlds/random_world.h"

namespace facet {
namespace {

using End = FreeSpace::End;
using test::Ok;

struct Ray {
  double range;
  End end;
};

Ray RayAt(const Result& result, double angle = 0) {
  const FreeSpace& space = result.free_space.value();
  const auto index =
      static_cast<size_t>(std::lround((angle - space.angle_min) / space.angle_increment));
  return {space.ranges.at(index), space.ends.at(index)};
}

int64_t CountOf(Kind kind, const Result& result) {
  return std::ranges::count(result.kinds.values(), static_cast<uint8_t>(kind));
}

// The camera is 1 m high, in a yard with walls 15 m away.
World Yard(std::vector<WorldBox> boxes) {
  return {.width = 400,
          .height = 300,
          .camera = {.fx = 320, .fy = 320, .cx = 199.5, .cy = 149.5, .baseline = 0.2},
          .pose = [](int) { return CameraPose{.height = 1, .pitch = 0.15}; },
          .backdrop_distance = 15,
          .boxes = std::move(boxes)};
}

Inputs InputsOf(const World& world, int frame = 0) {
  return {.first = world.Render(frame),
          .second = world.Render(frame, View::kRight),
          .calibration = Calibration{world.camera}};
}

Result Solve(const World& world, const Options& options = {}) {
  return Ok(SolveDisparity(InputsOf(world), options));
}

TEST(FreeSpace, EndsAtABoxToTheLeftAndRunsOnBesideIt) {
  const Result result = Solve(Yard({{.position = {-1, 4.5}}}));
  const double left = std::atan2(1, 4);
  EXPECT_NEAR(RayAt(result, left).range, std::hypot(1, 4), 0.15);
  EXPECT_EQ(RayAt(result, left).end, End::kObstacle);
  EXPECT_GT(RayAt(result, -left).range, 12);
  EXPECT_NEAR(result.free_space->near, 1 / std::tan(0.15 + std::atan(149.5 / 320)), 0.05);
}

TEST(FreeSpace, ThinPoleEndsARayEvenAmongFewRegions) {
  const World world = Yard({{.position = {0, 3}, .size = {0.05, 1, 0.05}}});
  EXPECT_NEAR(RayAt(Solve(world)).range, 3, 0.2);
  for (const int regions : {1, 2, 3})
    EXPECT_LT(RayAt(Solve(world, {.regions = regions})).range, 3.1);
}

TEST(FreeSpace, StepHeightSaysWhatIsInTheWay) {
  const World world = Yard({{.position = {0, 3.5}, .size = {1.5, 0.25, 1}}});
  EXPECT_NEAR(RayAt(Solve(world)).range, 3, 0.15);
  EXPECT_GT(RayAt(Solve(world, {.step_height = 0.4})).range, 10);
}

TEST(FreeSpace, ClearanceSaysWhatIsOverhead) {
  const World world = Yard({{.position = {0, 5}, .size = {3, 0.4, 0.4}, .lift = 1.5}});
  const Result low = Solve(world);
  EXPECT_GT(RayAt(low).range, 12);
  EXPECT_EQ(static_cast<Kind>(low.kinds(200, 52)), Kind::kOverhead);
  EXPECT_NEAR(RayAt(Solve(world, {.clearance = 2})).range, 4.8, 0.25);
}

TEST(FreeSpace, RampIsGround) {
  const Result result = Solve(Yard({{.position = {0, 6},
                                     .size = {6, 0.2, 8},
                                     .lift = 0.1,
                                     .pitch = 0.1,
                                     .role = WorldBox::Role::kFloor}}));
  EXPECT_NEAR(result.ground.value().plane->distance, 1, 0.25);
  EXPECT_GT(RayAt(result).range, 8);
}

TEST(FreeSpace, WallThatFillsTheViewEndsEveryRay) {
  const Result result = Solve(Yard({{.position = {0, 1.3}, .size = {8, 4, 0.2}}}));
  EXPECT_FALSE(result.ground);
  ASSERT_EQ(result.objects.size(), 1);
  EXPECT_THAT(result.free_space->ranges, testing::Each(testing::Le(1.6)));
  EXPECT_EQ(RayAt(result).end, End::kObstacle);
  EXPECT_NEAR(RayAt(result).range, 1.2, 0.15);
}

TEST(FreeSpace, GivenHeightAndWayUpAreTheGroundWhereNoneIsInView) {
  const Result result = Solve(Yard({{.position = {0, 1.3}, .size = {8, 4, 0.2}}}),
                              {.up = {{0, -std::cos(0.15), -std::sin(0.15)}}, .camera_height = 1});
  EXPECT_EQ(result.ground.value().plane->distance, 1);
  EXPECT_EQ(CountOf(Kind::kGround, result), 0);
  EXPECT_EQ(RayAt(result).end, End::kObstacle);
  EXPECT_NEAR(RayAt(result).range, 1.2, 0.05);
}

TEST(FreeSpace, BlankPicturesVouchForNothing) {
  const Image blank = {.channels = {{320, 240, 0.5F}}};
  const Result result = Ok(SolveDisparity(
      {.first = blank, .second = blank, .calibration = Calibration{Yard({}).camera}}));
  EXPECT_THAT(result.free_space.value().ranges,
              testing::AllOf(testing::SizeIs(testing::Gt(90)), testing::Each(0)));
  EXPECT_THAT(result.free_space->ends, testing::Each(End::kUnknown));
}

// No weight was fitted to these seeds.
TEST(FreeSpace, IsSafeAndOpenInRandomWorlds) {
  RayScore sum;
  for (uint64_t seed = 200'000; seed < 200'200; ++seed) {
    const RandomWorld random = MakeRandomWorld(seed);
    const Result result = Ok(SolveDisparity(random.Shoot(0)));
    const RayScore score =
        ScoreRays(random.world, TruthOf(random.world, 0), result.free_space.value());
    sum = {sum.rays + score.rays, sum.unsafe + score.unsafe, sum.open_pixels + score.open_pixels,
           sum.free_pixels + score.free_pixels};
  }
  EXPECT_LE(sum.unsafe, 0.012 * sum.rays);
  EXPECT_GE(sum.free_pixels / sum.open_pixels, 0.95);
}

class HardScene : public testing::TestWithParam<Preset> {
 protected:
  void SetUp() override { FACET_NEEDS_DATA(); }

  static Result Solve(const std::string& name, double baseline, const std::string& frame = "") {
    const std::filesystem::path folder = test::DataDir() / "cases" / name;
    const StereoCamera camera = {260, 260, 160, 120, baseline};
    return Ok(SolveDisparity({.first = Ok(LoadImage(folder / ("left" + frame + ".png"))),
                              .second = Ok(LoadImage(folder / ("right" + frame + ".png"))),
                              .calibration = Calibration{camera}},
                             {.preset = GetParam()}));
  }
};

TEST_P(HardScene, LorryUnderABlankSkyIsAnObjectThatEndsTheRays) {
  const Result result = Solve("lorry_ahead", 0.24);
  EXPECT_THAT(result.objects,
              testing::Contains(testing::Field(&Object::distance,
                                               testing::Optional(testing::DoubleNear(6, 0.2)))));
  EXPECT_NEAR(RayAt(result).range, 6, 0.4);
  EXPECT_EQ(RayAt(result).end, End::kObstacle);
}

TEST_P(HardScene, StairsAreAnObstacleAndTheFloorIsTheGround) {
  const Result result = Solve("stairs_up", 0.12);
  EXPECT_NEAR(result.ground.value().plane->distance, 1.4, 0.07);
  EXPECT_LT(RayAt(result).range, 2.5);
  EXPECT_EQ(RayAt(result).end, End::kObstacle);
}

TEST_P(HardScene, LedgeIsADrop) {
  const Result result = Solve("ledge", 0.12);
  EXPECT_NEAR(result.ground.value().plane->distance, 0.6, 0.03);
  EXPECT_EQ(RayAt(result).end, End::kDrop);
}

TEST_P(HardScene, GlossyFloorIsNoPit) {
  const Result result = Solve("glossy_floor", 0.12);
  EXPECT_LT(CountOf(Kind::kDrop, result), result.kinds.size() / 100);
  EXPECT_THAT(result.free_space->ends, testing::Each(testing::Ne(End::kDrop)));
}

TEST_P(HardScene, BonnetIsNotTheGround) {
  EXPECT_NEAR(Solve("bonnet", 0.24, "/000").ground.value().plane->distance, 1.4, 0.05);
}

INSTANTIATE_TEST_SUITE_P(Presets, HardScene,
                         testing::Values(Preset::kRealtime, Preset::kFast, Preset::kBalanced));

}  // namespace
}  // namespace facet
