// What the steps of a stereo clip add up to.

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "core/base/random.h"
#include "facet/sequence.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/support/scenes.h"
#include "tests/support/status.h"
#include "tests/worlds/degrade.h"
#include "tests/worlds/random_world.h"

namespace facet {
namespace {

using test::ObjectOn;
using test::Ok;

double Distance(const std::array<double, 3>& a, const std::array<double, 3>& b = {}) {
  return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

std::vector<Result> Film(const World& world, int frames, double fps) {
  DisparitySequence sequence({.fps = fps}, Calibration{world.camera});
  std::vector<Result> steps;
  for (int frame = 0; frame < frames; ++frame) {
    const auto shoot = [&](View view) {
      return Degrade(world.Render(frame, view),
                     {.noise = 1.0 / 255, .seed = 2U * frame + (view == View::kLeft ? 0U : 1U)});
    };
    steps.push_back(Ok(sequence.Add(shoot(View::kLeft), shoot(View::kRight))));
  }
  return steps;
}

TEST(Tracks, AWalkerWhoComesHeadOnMovesAndGrowsCertain) {
  const World world = {.boxes = {{.position = {0, 5},
                                  .size = {0.6, 1.8, 0.3},
                                  .travel = [](int frame) { return Spot{0, -0.04 * frame}; }},
                                 {.position = {2, 6}}}};
  const std::vector<Result> steps = Film(world, 11, 30);
  const Object* early = ObjectOn(0, world.Labels(1), steps[1]);
  const Object* walker = ObjectOn(0, world.Labels(10), steps[10]);
  const Object* crate = ObjectOn(1, world.Labels(10), steps[10]);
  ASSERT_TRUE(early != nullptr && walker != nullptr && crate != nullptr);
  EXPECT_NEAR(walker->speed.value(), 1.2, 0.25);
  EXPECT_GT(walker->moving_probability, 0.8);
  EXPECT_LT(walker->velocity_error, early->velocity_error);
  EXPECT_LT(crate->moving_probability.value(), 0.1);
}

TEST(Tracks, ABonnetHasNoVoteAndIsNoObstacle) {
  const World world = {
      .pose = [](int frame) { return CameraPose{.position = {0, 0.5 * frame}, .pitch = 0.1}; },
      .backdrop_distance = 30,
      .boxes = {{.position = {0, 0.8}, .size = {3, 0.2, 1.6}, .lift = 0.8, .fixed = true},
                {.position = {3, 12}, .size = {2, 2, 2}}}};
  const std::vector<Result> steps = Film(world, 5, 10);
  for (int frame = 1; frame < 5; ++frame)
    EXPECT_NEAR(steps[frame].camera_motion.value().translation.value()[2], 0.5, 0.03);
  EXPECT_EQ(ObjectOn(0, world.Labels(4), steps[4]), nullptr);
  const std::vector<double>& ranges = steps[4].free_space.value().ranges;
  EXPECT_GT(ranges[ranges.size() / 2], 10);
}

TEST(Tracks, ACarThatKeepsItsDistanceStaysAnObstacle) {
  const World world = {
      .pose = [](int frame) { return CameraPose{.position = {0, 0.5 * frame}}; },
      .backdrop_distance = 30,
      .boxes = {{.position = {0, 4}, .size = {1.6, 1.3, 2}, .travel = [](int frame) {
                   return Spot{0, 0.5 * frame};
                 }}}};
  const Result last = Film(world, 5, 10).back();
  const Object* car = ObjectOn(0, world.Labels(4), last);
  ASSERT_NE(car, nullptr);
  EXPECT_NEAR(car->speed.value(), 5, 0.3);
  EXPECT_LT(last.free_space.value().ranges[last.free_space->ranges.size() / 2], 3.1);
}

TEST(Tracks, OneNearMoverBeforeFarThingsDoesNotMoveTheRig) {
  const World world = {
      .ground = std::nullopt,
      .backdrop_distance = 400,
      .boxes = {{.position = {-0.5, 3}, .size = {1.2, 2, 0.5}, .travel = [](int frame) {
                   return Spot{0.1 * frame, 0};
                 }}}};
  const std::vector<Result> steps = Film(world, 4, 10);
  for (int frame = 1; frame < 4; ++frame) {
    const CameraMotion& motion = steps[frame].camera_motion.value();
    EXPECT_TRUE(motion.confidence < 0.5 || Distance(motion.translation.value()) < 0.01) << frame;
  }
}

TEST(Tracks, AProjectorsDotsGiveNoSureWrongPath) {
  const World world = {
      .pose = [](int frame) { return CameraPose{.position = {0, 0.1 * frame}, .pitch = 0.4}; },
      .backdrop_distance = 10};
  DisparitySequence sequence({}, Calibration{world.camera});
  for (int frame = 0; frame < 4; ++frame) {
    std::array views = {world.Render(frame), world.Render(frame, View::kRight)};
    const Raster<float> disparity = world.Disparity(frame)[0];
    for (int dot = 0; dot < 2500; ++dot) {
      const auto x = static_cast<int>(RandomBits(dot, 0) % world.width);
      const auto y = static_cast<int>(RandomBits(dot, 1) % world.height);
      const int there = x - static_cast<int>(std::lround(disparity(x, y)));
      for (Raster<float>& channel : views[0].channels) channel(x, y) = 1;
      for (Raster<float>& channel : views[1].channels) channel(std::max(there, 0), y) = 1;
    }
    const Result step = Ok(sequence.Add(views[0], views[1]));
    if (frame == 0) continue;
    const CameraMotion& motion = step.camera_motion.value();
    EXPECT_TRUE(motion.confidence < 0.5 ||
                std::abs(Distance(motion.translation.value()) - 0.1) < 0.015)
        << frame;
  }
}

class TracksAtARate : public testing::TestWithParam<int> {};

// No weight was fitted to these seeds.
TEST_P(TracksAtARate, StateTheirDoubtTruly) {
  struct Bin {
    double stated = 0, moved = 0;
  };
  std::array<Bin, 5> bins;
  double count = 0;
  double movers = 0;
  double within = 0;
  double movers_within = 0;
  for (const uint64_t seed : SeedsWithMovers(200'000, 24)) {
    const RandomWorld random = MakeRandomWorld(seed, GetParam());
    DisparitySequence sequence({.fps = GetParam()}, Calibration{random.world.camera});
    for (int frame = 0; frame < 6; ++frame) {
      const Inputs inputs = random.Shoot(frame);
      const Result step = Ok(sequence.Add(inputs.first, inputs.second));
      const WorldTruth truth = TruthOf(random.world, frame);
      for (const Object& object : step.objects) {
        const auto velocity = TrueVelocityOf(object, step.labels, truth);
        if (!velocity || !object.velocity) continue;
        const double moves = Distance(*velocity) > 0 ? 1 : 0;
        const double near =
            Distance(*object.velocity, *velocity) < 2 * object.velocity_error.value() ? 1 : 0;
        Bin& bin = bins[static_cast<size_t>(4.999 * object.moving_probability.value())];
        bin = {bin.stated + *object.moving_probability, bin.moved + moves};
        ++count;
        movers += moves;
        within += near;
        movers_within += moves * near;
      }
    }
  }
  double miss = 0;
  for (const auto& [stated, moved] : bins) miss += std::abs(stated - moved) / count;
  ASSERT_GT(movers, 50);
  EXPECT_LT(miss, 0.05);
  EXPECT_GT(movers_within / movers, 0.85);
  EXPECT_THAT(within / count, testing::AllOf(testing::Ge(0.9), testing::Le(0.99)));
}

INSTANTIATE_TEST_SUITE_P(FramesASecond, TracksAtARate, testing::Values(10, 60));

}  // namespace
}  // namespace facet
