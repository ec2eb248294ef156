// Stereo clips: steady depth, the camera's motion and each object's.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>
#include <vector>

#include "core/eval/synthetic/world.h"
#include "core/output/path.h"
#include "facet/sequence.h"
#include "tests/support/scenes.h"
#include "tests/support/status.h"
#include "tests/worlds/degrade.h"
#include "tests/worlds/world_truth.h"

namespace facet {
namespace {

using test::ObjectOn;
using test::Ok;
using ::testing::HasSubstr;

// The camera drives and turns, one box crosses, one comes towards it, and one stands.
World Street() {
  return {.width = 400,
          .height = 240,
          .camera = {.fx = 330, .fy = 330, .cx = 199.5, .cy = 119.5, .baseline = 0.5},
          .pose =
              [](int frame) {
                return CameraPose{
                    .position = {0, 0.25 * frame}, .yaw = 0.01 * frame, .pitch = 0.08};
              },
          .boxes = {{.position = {-3, 9},
                     .size = {1.2, 1.8, 0.8},
                     .texture = {.color = {0.7F, 0.3F, 0.25F}},
                     .travel = [](int frame) { return Spot{0.2 * frame, 0}; }},
                    {.position = {2, 10},
                     .size = {1.5, 1.4, 1.5},
                     .texture = {.color = {0.25F, 0.6F, 0.3F}},
                     .travel = [](int frame) { return Spot{0, -0.3 * frame}; }},
                    {.position = {-0.3, 13}, .size = {1.5, 2.5, 1}}}};
}

Result Step(DisparitySequence& sequence, const World& world, int frame, int threads = 1) {
  return Ok(
      sequence.Add(world.Render(frame), world.Render(frame, View::kRight), {.threads = threads}));
}

template <size_t N>
double Distance(const std::array<double, N>& a, const std::array<double, N>& b = {}) {
  double sum = 0;
  for (size_t i = 0; i < N; ++i) sum += (a[i] - b[i]) * (a[i] - b[i]);
  return std::sqrt(sum);
}

// `shift` is a share of the way.
void ExpectPose(const Result& step, const RigidMotion& truth, double shift, double degrees) {
  const CameraMotion motion = step.camera_motion.value_or(CameraMotion());
  EXPECT_GT(motion.confidence.value_or(0), 0.5);
  EXPECT_LE(Distance(motion.translation.value(), truth.translation),
            shift * Distance(truth.translation) + 1e-4);
  EXPECT_LT(Distance(motion.rotation.value(), truth.rotation) / std::numbers::sqrt2 * 180 /
                std::numbers::pi,
            degrees);
}

// Over the ground, in that frame's camera.
std::array<double, 3> VelocityOf(const World& world, int box, int frame) {
  const RigidMotion before = CameraIn(world, frame, frame - 1);
  std::array<double, 3> velocity = world.CenterOf(box, frame);
  for (size_t i = 0; i < 3; ++i) {
    velocity[i] -= before.translation[i];
    for (size_t j = 0; j < 3; ++j)
      velocity[i] -= before.rotation[3 * i + j] * world.CenterOf(box, frame - 1)[j];
  }
  return velocity;
}

double WrongShare(const Field& flow, const Field& truth) {
  size_t wrong = 0;
  for (size_t i = 0; i < truth[0].size(); ++i)
    wrong += std::hypot(flow[0][i] - truth[0][i], flow[1][i] - truth[1][i]) < 1 ? 0 : 1;
  return static_cast<double>(wrong) / static_cast<double>(truth[0].size());
}

bool Warns(const Result& step, const char* code) {
  return std::ranges::count(step.summary.warnings, code, &Warning::code) > 0;
}

TEST(StereoVideo, FollowsATurningCameraAndTwoMovers) {
  const World world = Street();
  DisparitySequence sequence({.fps = 10}, Calibration{world.camera});
  const Result first = Step(sequence, world, 0);
  EXPECT_FALSE(first.camera_motion);
  EXPECT_TRUE(first.flow_to_previous.empty());
  Path path;
  EXPECT_THAT(path.Add(first), ::testing::StartsWith("1.000000000e+00 0.000000000e+00"));
  std::vector<std::set<int64_t>> tracks(3);
  std::vector<double> mean_misses(3);  // Of the velocities, over their lengths.
  for (int frame = 1; frame < 7; ++frame) {
    SCOPED_TRACE(frame);
    const Result step = Step(sequence, world, frame);
    test::ExpectExactPartition(step);
    ExpectPose(step, CameraIn(world, frame - 1, frame), 0.005, 0.02);
    EXPECT_LT(WrongShare(step.flow_to_previous, world.Flow(frame, frame - 1)), 0.03);
    for (int box = 0; box < 3; ++box) {
      const Object* object = ObjectOn(box, world.Labels(frame), step);
      ASSERT_NE(object, nullptr) << box;
      tracks[box].insert(object->track_id.value());
      EXPECT_EQ(object->moving, box < 2) << box;
      const std::array<double, 3> velocity = VelocityOf(world, box, frame);
      const double miss =
          Distance(object->velocity.value(), velocity) / (Distance(velocity) + 1e-6);
      EXPECT_LT(miss, 0.1) << box;
      mean_misses[box] += miss / 6;
      EXPECT_NEAR(object->speed.value(), 10 * Distance(*object->velocity), 1e-9);
    }
    path.Add(step);
  }
  EXPECT_THAT(mean_misses, ::testing::Each(::testing::Lt(0.05)));
  for (const std::set<int64_t>& ids : tracks) EXPECT_EQ(ids.size(), 1);
  EXPECT_THAT(path.Svg(), HasSubstr(">" + std::to_string(*tracks[0].begin()) + "</text>"));
}

// The camera stands, and a box crosses at 0.2 m a frame.
World Crossing() {
  return {.boxes = {{.position = {-2, 7},
                     .size = {1.2, 1.8, 0.8},
                     .texture = {.color = {0.7F, 0.3F, 0.25F}},
                     .travel = [](int frame) { return Spot{0.2 * frame, 0}; }}}};
}

double SpeedIn(const Result& step, const World& world, int frame) {
  const Object* object = ObjectOn(0, world.Labels(frame), step);
  return object != nullptr ? object->speed.value_or(-1) : -1;
}

TEST(StereoVideo, TakesSpeedsFromTheTimesOfTheFrames) {
  const World world = Crossing();
  DisparitySequence sequence({}, Calibration{world.camera});
  for (const int frame : {0, 1, 3, 4, 7}) {
    const double time = 1.7e9 + frame / 10.0;
    const Result step =
        Ok(sequence.AddWith({time}, world.Render(frame), world.Render(frame, View::kRight)));
    EXPECT_EQ(step.time, time);
    if (frame == 0) continue;
    EXPECT_NEAR(SpeedIn(step, world, frame), 2, 0.1) << frame;
  }
}

TEST(StereoVideo, RefusesATimeThatDoesNotRiseAndGoesOn) {
  const World world = Crossing();
  DisparitySequence sequence({}, Calibration{world.camera});
  const auto add = [&](double time, int frame) {
    return sequence.AddWith({time}, world.Render(frame), world.Render(frame, View::kRight));
  };
  Ok(add(5, 0));
  for (const double time : {5.0, 4.0, std::nan(""), 1.4e12})
    EXPECT_THAT(add(time, 1).status(), test::IsError("TIME_INVALID", "`time`"));
  EXPECT_NEAR(SpeedIn(Ok(add(5.5, 1)), world, 1), 0.4, 0.02);
}

TEST(StereoVideo, KeepsASpeedSteadyOverFramesThatACodecRepeats) {
  const World world = Crossing();
  DisparitySequence sequence({.fps = 20}, Calibration{world.camera});
  for (uint64_t step = 0; step < 8; ++step) {
    const int frame = static_cast<int>(step / 2);
    const Degradation codec = {.noise = 0.2 / 255, .seed = step};
    const Result result =
        Ok(sequence.Add(Degrade(world.Render(frame), codec), world.Render(frame, View::kRight)));
    EXPECT_EQ(Warns(result, "REPEATED_FRAME"), step % 2 == 1) << step;
    EXPECT_EQ(result.time, static_cast<double>(step) / 20);
    EXPECT_NEAR(SpeedIn(result, world, frame), frame == 0 ? -1 : 2, 0.1) << step;
  }
}

TEST(StereoVideo, TakesNoNewExposureOfAStillSceneForARepeat) {
  const World world = Crossing();
  DisparitySequence sequence({.fps = 20}, Calibration{world.camera});
  for (uint64_t step = 0; step < 3; ++step) {
    const Result result =
        Ok(sequence.Add(Degrade(world.Render(0), {.noise = 1.0 / 255, .seed = step}),
                        world.Render(0, View::kRight)));
    EXPECT_FALSE(Warns(result, "REPEATED_FRAME"));
    EXPECT_EQ(SpeedIn(result, world, 0), step == 0 ? -1 : 0);
  }
}

TEST(StereoVideo, PartsThingsThatTouchButMoveDifferently) {
  const World world = {.boxes = {{.position = {-0.5, 5},
                                  .size = {1, 1.5, 0.5},
                                  .yaw = 0.5,
                                  .travel = [](int frame) { return Spot{0.15 * (frame - 1), 0}; }},
                                 {.position = {0.5, 5},
                                  .size = {1, 1.5, 0.5},
                                  .texture = {.color = {0.7F, 0.3F, 0.25F}}}}};
  DisparitySequence sequence({}, Calibration{world.camera});
  Step(sequence, world, 0);
  const Result step = Step(sequence, world, 1);
  const Object* mover = ObjectOn(0, world.Labels(1), step);
  const Object* still = ObjectOn(1, world.Labels(1), step);
  ASSERT_TRUE(mover != nullptr && still != nullptr);
  EXPECT_EQ(mover->moving, true);
  EXPECT_EQ(still->moving, false);
}

TEST(StereoVideo, GivesNoSureWrongPoseAndRecovers) {
  World world = {.pose = [](int frame) { return CameraPose{.position = {0, 0.2 * frame}}; },
                 .boxes = {{.position = {1, 7}}}};
  World elsewhere = world;
  elsewhere.pose = [](int frame) { return CameraPose{.position = {20, 0.2 * frame}, .yaw = 2}; };
  DisparitySequence sequence({}, Calibration{world.camera});
  const auto expect_unsure = [](const Result& step) {
    EXPECT_LT(step.camera_motion.value().confidence.value(), 0.5);
    EXPECT_TRUE(Warns(step, "MOTION_UNKNOWN"));
  };
  Step(sequence, world, 0);
  EXPECT_TRUE(Warns(Step(sequence, world, 0), "REPEATED_FRAME"));
  ExpectPose(Step(sequence, world, 2), CameraIn(world, 0, 2), 0.03, 0.05);
  const Image blank = {std::vector(3, Raster<float>(world.width, world.height, 0.5F))};
  expect_unsure(Ok(sequence.Add(blank, blank)));
  expect_unsure(Step(sequence, world, 4));
  ExpectPose(Step(sequence, world, 5), CameraIn(world, 4, 5), 0.03, 0.05);
  expect_unsure(Step(sequence, elsewhere, 6));
  ExpectPose(Step(sequence, elsewhere, 7), CameraIn(elsewhere, 6, 7), 0.03, 0.05);
}

TEST(StereoVideo, TakesNoTruckForTheWorld) {
  // It enters from the left, and fills the view by the last frames.
  const World world = {.boxes = {{.position = {-12.4, 3.2},
                                  .size = {20, 6, 1},
                                  .travel = [](int frame) { return Spot{0.5 * frame, 0}; }}}};
  DisparitySequence sequence({}, Calibration{world.camera});
  Step(sequence, world, 0);
  for (int frame = 1; frame < 12; ++frame) {
    const CameraMotion motion = Step(sequence, world, frame).camera_motion.value();
    EXPECT_TRUE(motion.confidence < 0.5 || Distance(motion.translation.value()) < 0.02) << frame;
  }
}

TEST(StereoVideo, FindsAThingInTheFrameInWhichItEnters) {
  const World world = {
      .backdrop_distance = World::kSkyDistance,
      .boxes = {{.position = {0, 2.5}, .size = {0.6, 1.6, 0.3}, .travel = [](int frame) {
                   return Spot{frame == 2 ? 0. : 50., 0};
                 }}}};
  DisparitySequence sequence;
  for (int frame = 0; frame < 4; ++frame) {
    const Result step = Step(sequence, world, frame);
    EXPECT_FALSE(step.camera_motion);
    EXPECT_EQ(step.objects.size(), frame == 2 ? 1 : 0) << frame;
    EXPECT_NEAR(step.field[0](120, 120), world.Disparity(frame)[0](120, 120), 0.5) << frame;
  }
}

TEST(StereoVideo, KeepsItsRangeWhileTheSceneFitsIt) {
  const World world = {.boxes = {{.position = {0, 1.6},
                                  .size = {0.5, 1.6, 0.2},
                                  .travel = [](int frame) { return Spot{0, 0.15 * frame}; }}}};
  DisparitySequence sequence;
  const int first = Step(sequence, world, 0).summary.options.max_disparity.value();
  const Result lone = Ok(SolveDisparity({world.Render(2), world.Render(2, View::kRight)}));
  EXPECT_LT(lone.summary.options.max_disparity, first);
  EXPECT_EQ(Step(sequence, world, 2).summary.options.max_disparity, first);
}

TEST(StereoVideo, IsTheSameOnAnyThreadsAndUnderAFailure) {
  const World world = {.pose = [](int frame) { return CameraPose{.position = {0, 0.2 * frame}}; },
                       .boxes = {{.position = {1, 7}}}};
  for (const Options& options :
       {Options{},
        {.preset = Preset::kFast, .scale = 0.5},
        {.preset = Preset::kPaper, .max_disparity = 20, .iterations = 3}}) {
    DisparitySequence one(options, Calibration{world.camera});
    DisparitySequence other(options, Calibration{world.camera});
    Step(one, world, 0);
    Step(other, world, 0, 3);
    const Control stop = {
        .on_progress = [](const Progress& progress) { return progress.fraction < 0.9; }};
    EXPECT_TRUE(absl::IsCancelled(
        other.Add(world.Render(3), world.Render(3, View::kRight), stop).status()));
    const Image small = {{{8, 8, 0.5F}}};
    EXPECT_THAT(other.Add(small, small).status(),
                test::IsError("IMAGE_SIZE_MISMATCH", "first frame"));
    const Result expected = Step(one, world, 1);
    const Result found = Step(other, world, 1, 3);
    EXPECT_TRUE(test::SameRasters(found, expected));
    EXPECT_EQ(found.camera_motion, expected.camera_motion);
    EXPECT_EQ(found.objects, expected.objects);
  }
}

}  // namespace
}  // namespace facet
