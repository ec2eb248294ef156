// Objects that move by themselves, their tracks, and the camera's motion.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <set>
#include <vector>

#include "core/eval/synthetic/scene.h"
#include "core/eval/synthetic/world.h"
#include "core/geometry/background_motion.h"
#include "core/output/preview.h"
#include "facet/io.h"
#include "facet/sequence.h"
#include "facet/solve.h"
#include "tests/support/data.h"
#include "tests/support/scenes.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using test::ObjectOn;
using test::Ok;
using ::testing::IsEmpty;
using ::testing::SizeIs;

constexpr Texture kRed = {.seed = 1, .color = {0.7F, 0.3F, 0.25F}};
constexpr Texture kGreen = {.seed = 2, .color = {0.25F, 0.6F, 0.3F}};

constexpr int kLeastSeen = 250;  // Pixels, about a quarter of a box. A sliver gets no region.

// For each box, the tracks of the steps in which it is found.
std::vector<std::multiset<int64_t>> Follow(const World& world, const std::vector<int>& frames) {
  std::vector<std::multiset<int64_t>> tracks(world.boxes.size());
  FlowSequence sequence;
  for (size_t i = 0; i < frames.size(); ++i) {
    const std::optional<Result> step = Ok(sequence.Add(world.Render(frames[i]), {.threads = 1}));
    if (!step) continue;
    const Raster<int32_t> truth = world.Labels(frames[i - 1]);
    for (int box = 0; box < std::ssize(tracks); ++box) {
      if (std::ranges::count(truth.values(), box) < kLeastSeen) continue;
      if (const Object* object = ObjectOn(box, truth, *step))
        tracks[box].insert(object->track_id.value_or(-1));
    }
  }
  return tracks;
}

std::vector<int> FirstFrames(int count) {
  std::vector<int> frames;
  while (std::ssize(frames) < count) frames.push_back(static_cast<int>(frames.size()));
  return frames;
}

void ExpectOneTrack(const std::multiset<int64_t>& tracks, size_t least_steps) {
  ASSERT_GE(tracks.size(), least_steps);
  EXPECT_GT(*tracks.begin(), 0);
  EXPECT_EQ(*tracks.begin(), *tracks.rbegin());
}

TEST(FlowScene, GivesTheCamerasHomographyAndAMoversOwnMotion) {
  const std::array<AffineModel, 2> motion = {{{5, 0.01, -0.02}, {-4, 0.02, 0.01}}};
  const Layer mover = {
      .shape = Shape::Ellipse({150, 110}, 50, 40), .texture = kRed, .motion = {{{-9}, {6}}}};
  const RenderedPair pair =
      RenderFlow({320, 240, {{.texture = {.seed = 3}, .motion = motion}, mover}});
  for (const Options& options : {Options{}, {.preset = Preset::kFast}, {.scale = 0.5}}) {
    const Result result = Ok(SolveFlow({pair.first, pair.second}, options));
    const BackgroundMotion camera = {result.camera_motion.value().homography.value()};
    for (const Point at : {Point{0, 0}, {320, 0}, {0, 240}, {150, 110}}) {
      EXPECT_NEAR(camera.Carry(at).x - at.x, motion[0].At(at.x, at.y), 0.05);
      EXPECT_NEAR(camera.Carry(at).y - at.y, motion[1].At(at.x, at.y), 0.05);
    }
    ASSERT_THAT(result.objects, SizeIs(1));
    const Object& object = result.objects[0];
    EXPECT_NEAR(object.area, std::ranges::count(pair.labels.values(), 1), 0.08 * object.area);
    EXPECT_NEAR(object.motion.value().x, -9 - motion[0].At(150, 110), 0.3);
    EXPECT_NEAR(object.motion.value().y, 6 - motion[1].At(150, 110), 0.3);
    EXPECT_FALSE(object.track_id);
  }
  const Result back = Ok(SolveFlow({pair.first, pair.second}, {.reverse = true}));
  EXPECT_NEAR(BackgroundMotion{back.camera_motion.value().homography.value()}.Carry({5, -4}).x, 0,
              0.1);
  EXPECT_FALSE(Ok(SolveFlow({pair.first, pair.second},
                            {.preset = Preset::kPaper, .max_motion = 10, .iterations = 2}))
                   .camera_motion);
}

TEST(FlowScene, TakesNoParallaxForMotion) {
  World world = {
      .boxes = {{.position = {-1.5, 5}, .size = {1, 2, 1}, .texture = kRed},
                {.position = {1.2, 7}, .size = {1.5, 1.2, 1}, .yaw = 0.4, .texture = kGreen},
                {.position = {0, 12}, .size = {0.6, 4, 0.6}}}};
  const Image first = world.Render(0);
  for (const CameraPose next : {CameraPose{},
                                {.position = {0.3, 0}},
                                {.position = {0, 0.5}},
                                {.position = {-0.2, 0.3}, .yaw = 0.03},
                                {.height = 1.7, .pitch = 0.02}}) {
    world.pose = [next](int) { return next; };
    EXPECT_THAT(Ok(SolveFlow({first, world.Render(1)})).objects, IsEmpty())
        << next.position.x << " " << next.position.z;
  }
}

TEST(FlowScene, FindsWhatCrossesBeforeADrivingCamera) {
  const World world = {.pose = [](int frame) { return CameraPose{.position = {0, 0.3 * frame}}; },
                       .boxes = {{.position = {-1, 8},
                                  .size = {1, 1.8, 0.6},
                                  .texture = kRed,
                                  .travel = [](int frame) { return Spot{0.2 * frame, 0}; }},
                                 {.position = {2.5, 7}, .size = {1.5, 1.4, 2}, .texture = kGreen}}};
  const Result result = Ok(SolveFlow({world.Render(0), world.Render(1)}));
  EXPECT_THAT(result.objects, SizeIs(1));
  EXPECT_NE(ObjectOn(0, world.Labels(0), result), nullptr);
}

// The last step of a clip, whose frames `retouch` may draw on.
Result LastStep(const Scene& scene, int steps, Preset preset,
                const std::function<float(float, Point, int)>& retouch = nullptr) {
  FlowSequence sequence({.preset = preset});
  std::optional<Result> step;
  for (int time = 0; time <= steps; ++time) {
    Image frame = RenderFlow(scene, time).first;
    for (Raster<float>& channel : frame.channels) {
      for (int y = 0; retouch && y < scene.height; ++y) {
        for (int x = 0; x < scene.width; ++x)
          channel(x, y) = retouch(channel(x, y), {1.0 * x, 1.0 * y}, time);
      }
    }
    step = Ok(sequence.Add(std::move(frame), {.threads = 1}));
  }
  return step.value();
}

double PanOf(const Result& step) {
  return BackgroundMotion{step.camera_motion.value().homography.value()}.Carry({120, 90}).x - 120;
}

class FlowClip : public ::testing::TestWithParam<Preset> {
 protected:
  // Over a textured background that moves by `pan`.
  static Scene SceneOf(double pan, std::vector<Layer> layers) {
    layers.insert(layers.begin(), {.texture = {.seed = 3}, .motion = {{{pan}, {0}}}});
    return {240, 180, std::move(layers)};
  }

  static Layer Slab(Point center, double width, double height, double speed = 0,
                    Texture texture = kRed) {
    return {.shape = Shape::Rectangle(center, width, height),
            .texture = texture,
            .motion = {{{speed}, {0}}}};
  }
};
INSTANTIATE_TEST_SUITE_P(, FlowClip, ::testing::Values(Preset::kBalanced, Preset::kRealtime));

TEST_P(FlowClip, TakesNoCaptionOrBonnetForAMover) {
  for (const Layer& fixed : {Slab({70, 16}, 90, 16), Slab({120, 160}, 250, 60)}) {
    const Result step = LastStep(SceneOf(-4, {fixed}), 2, GetParam());
    EXPECT_THAT(step.objects, IsEmpty());
    EXPECT_NEAR(PanOf(step), -4, 0.1);
  }
}

TEST_P(FlowClip, KeepsASubjectThatTheCameraFollows) {
  const Result step = LastStep(SceneOf(-4, {Slab({120, 95}, 40, 90)}), 2, GetParam());
  ASSERT_THAT(step.objects, SizeIs(1));
  EXPECT_NEAR(step.objects[0].motion.value().x, 4, 0.3);
}

TEST_P(FlowClip, TellsARoundPictureOnBlackFromABallOnBlack) {
  const Shape round = Shape::Ellipse({120, 90}, 60, 60);
  const Result picture = LastStep(SceneOf(4, {}), 2, GetParam(), [&](float grey, Point at, int) {
    return round.Contains(at) ? grey : 0.F;
  });
  EXPECT_THAT(picture.objects, IsEmpty());
  EXPECT_NEAR(PanOf(picture), 4, 0.2);

  const Layer ball = {.shape = Shape::Ellipse({110, 90}, 30, 30), .motion = {{{4}, {0}}}};
  const Layer ledge = Slab({120, 170}, 250, 24);
  EXPECT_THAT(LastStep({240, 180, {ledge, ball}}, 2, GetParam()).objects, SizeIs(1));
}

TEST_P(FlowClip, TakesNoRollingBandsOfLightForAMover) {
  const Scene room = SceneOf(0, {Slab({120, 45}, 250, 100, 0, {.contrast = 0})});
  const Result step = LastStep(room, 3, GetParam(), [](float grey, Point at, int time) {
    return grey * static_cast<float>(1 + 0.1 * std::sin((at.y + 6 * time) / 8));
  });
  EXPECT_THAT(step.objects, IsEmpty());
  EXPECT_NEAR(BackgroundMotion{step.camera_motion.value().homography.value()}.Carry({}).y, 0, 0.5);
}

TEST_P(FlowClip, FindsWhatCreepsOrFillsAThirdOfTheView) {
  for (const Layer& mover : {Slab({90, 100}, 60, 44, 0.4), Slab({20, 90}, 130, 150, 6)}) {
    const Result step = LastStep(SceneOf(0, {mover}), 7, GetParam());
    ASSERT_THAT(step.objects, SizeIs(1));
    EXPECT_NEAR(step.objects[0].motion.value().x, mover.motion[0].offset, 0.15);
  }
}

TEST_P(FlowClip, LeavesTheSmoothRoadOutOfItsCars) {
  const Texture tarmac = {.color = {0.3F, 0.3F, 0.33F}, .contrast = 0.02F};
  const Scene road =
      SceneOf(0, {Slab({120, 90}, 210, 130, 0, tarmac), Slab({55, 110}, 32, 24, 1.5),
                  Slab({115, 95}, 32, 24, 1.5, kGreen), Slab({175, 80}, 32, 24, 1.5)});
  const Result step = LastStep(road, 3, GetParam());
  EXPECT_THAT(step.objects, SizeIs(3));
  for (const Object& car : step.objects) EXPECT_LT(car.area, 1.5 * 32 * 24);
}

TEST(Tracks, LastForSixtyFramesInWhichTwoMoversCrossBehindAPole) {
  const World world = {.boxes = {{.position = {-3.2, 7},
                                  .size = {0.8, 1.7, 0.4},
                                  .texture = kRed,
                                  .travel = [](int frame) { return Spot{0.1 * frame, 0}; }},
                                 {.position = {4.6, 9},
                                  .size = {1, 1.9, 0.4},
                                  .texture = kGreen,
                                  .travel = [](int frame) { return Spot{-0.14 * frame, 0}; }},
                                 {.position = {1.1, 5}, .size = {0.7, 4, 0.1}}}};
  const auto tracks = Follow(world, FirstFrames(61));
  ExpectOneTrack(tracks[0], 48);
  ExpectOneTrack(tracks[1], 40);
  EXPECT_NE(*tracks[0].begin(), *tracks[1].begin());
  EXPECT_THAT(tracks[2], IsEmpty());
}

TEST(Tracks, OutlastARepeatedFrameAndAShortStop) {
  const World world = {
      .pose = [](int frame) { return CameraPose{.yaw = 0.004 * frame}; },
      .boxes = {
          {.position = {-2, 7}, .size = {0.8, 1.7, 0.4}, .texture = kRed, .travel = [](int frame) {
             return Spot{0.15 * (frame - std::clamp(frame - 6, 0, 4)), 0};
           }}}};
  const auto tracks = Follow(world, {0, 1, 2, 3, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12});
  ExpectOneTrack(tracks[0], 8);
  EXPECT_THAT(tracks[0], SizeIs(8));  // Where nothing moves there is no object.
}

TEST(Tracks, AreNotHandedToWhatEntersWhereAnotherThingLeft) {
  const World world = {.boxes = {{.position = {2.6, 7},
                                  .size = {0.8, 1.7, 0.4},
                                  .texture = kRed,
                                  .travel = [](int frame) { return Spot{0.3 * frame, 0}; }},
                                 {.position = {7.6, 7},
                                  .size = {0.8, 1.7, 0.4},
                                  .texture = kRed,
                                  .travel = [](int frame) { return Spot{-0.3 * frame, 0}; }}}};
  const auto tracks = Follow(world, FirstFrames(18));
  ExpectOneTrack(tracks[0], 4);
  ExpectOneTrack(tracks[1], 4);
  EXPECT_NE(*tracks[0].begin(), *tracks[1].begin());
}

// Her limbs are a few pixels wide on the working grid, so none of them is sure.
TEST(FlowScene, FindsADancerAtASmallScale) {
  FACET_NEEDS_DATA();
  const std::filesystem::path clip = test::DataDir() / "clips/davis-dance-twirl";
  const Raster<int32_t> objects = ObjectOfEachPixel(Ok(SolveFlow(
      {Ok(LoadImage(clip / "frames/000006.jpg")), Ok(LoadImage(clip / "frames/000007.jpg"))},
      {.preset = Preset::kRealtime})));
  const Raster<float> mask = Ok(LoadImage(clip / "masks/000006.png")).channels[0];
  int both = 0;
  int either = 0;
  for (size_t i = 0; i < mask.size(); ++i) {
    both += objects[i] != 0 && mask[i] == 1 ? 1 : 0;
    either += objects[i] != 0 || mask[i] == 1 ? 1 : 0;
  }
  EXPECT_GT(both, either / 2);
}

TEST(RegionLimit, KeepsARunnerBeforeTheBackgroundIsSplit) {
  FACET_NEEDS_DATA();
  const std::filesystem::path clip = test::DataDir() / "clips/davis-parkour";
  const Result step = Ok(SolveFlow(
      {Ok(LoadImage(clip / "frames/000000.jpg")), Ok(LoadImage(clip / "frames/000001.jpg"))},
      {.regions = 16}));
  EXPECT_LE(step.regions.size(), 16);
  const Raster<float> mask = Ok(LoadImage(clip / "masks/000000.png")).channels[0];
  std::vector<int64_t> inside(step.regions.size());
  for (size_t i = 0; i < mask.size(); ++i) inside[step.labels[i]] += mask[i] == 1 ? 1 : 0;
  int64_t kept = 0;
  for (const Region& region : step.regions)
    kept += 2 * inside[region.id] > region.area ? inside[region.id] : 0;
  EXPECT_GT(kept, 0.7 * std::ranges::count(mask.values(), 1.F));
}

}  // namespace
}  // namespace facet
