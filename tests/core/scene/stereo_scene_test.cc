#include "core/scene/stereo_scene.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <numbers>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/eval/synthetic/world.h"
#include "core/io/file.h"
#include "core/output/preview.h"
#include "core/scene/motion/scene_motion.h"
#include "facet/io.h"
#include "facet/solve.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/support/data.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using test::Ok;
using testing::Contains;
using testing::IsEmpty;

constexpr double kDegree = std::numbers::pi / 180;

World WorldWith(std::vector<WorldBox> boxes, CameraPose pose = {.height = 2, .pitch = 0.3}) {
  return {.width = 400,
          .height = 300,
          .camera = {.fx = 360, .fy = 360, .cx = 199.5, .cy = 149.5, .baseline = 0.3},
          .pose = [pose](int) { return pose; },
          .backdrop_distance = World::kSkyDistance,
          .boxes = std::move(boxes)};
}

// The nearer one first.
std::vector<WorldBox> TwoBoxes() {
  return {{.position = {-1.1, 4.6}, .size = {1, 1.1, 1.2}, .yaw = -0.35},
          {.position = {1.2, 5.6}, .size = {1.3, 0.9, 1}, .yaw = 0.5}};
}

Inputs InputsOf(const World& world) {
  return {.first = world.Render(0),
          .second = world.Render(0, View::kRight),
          .calibration = Calibration{world.camera}};
}

Result Solve(const World& world, const Options& options = {}) {
  return Ok(SolveDisparity(InputsOf(world), options));
}

// The share of a true label's pixels that are on the ground.
double ShareOnGround(const World& world, int32_t label, const Result& result) {
  const Raster<int32_t> truth = world.Labels(0);
  double on = 0;
  for (size_t i = 0; i < truth.size(); ++i) {
    if (truth[i] == label && std::ranges::binary_search(result.ground->regions, result.labels[i]))
      ++on;
  }
  return on / static_cast<double>(std::ranges::count(truth.values(), label));
}

void ExpectCenters(const World& world, const Result& result, double leeway) {
  ASSERT_EQ(result.objects.size(), world.boxes.size());
  for (int box = 0; box < std::ssize(world.boxes); ++box) {
    EXPECT_THAT(result.objects[box].center.value(),
                testing::Pointwise(testing::DoubleNear(leeway), world.CenterOf(box, 0)));
  }
}

TEST(StereoScene, MeasuresBoxesOnTheGround) {
  const World world = WorldWith(TwoBoxes());
  const Result result = Solve(world);
  ASSERT_TRUE(result.ground);
  EXPECT_NEAR(result.ground->plane->distance, 2, 0.02);
  EXPECT_GT(ShareOnGround(world, World::kGround, result), 0.95);
  ASSERT_NO_FATAL_FAILURE(ExpectCenters(world, result, 0.06));
  for (const Object& object : result.objects) {
    const WorldBox& box = world.boxes[object.id - 1];
    for (const int side : {0, 1, 2})
      EXPECT_NEAR((*object.size)[side] / box.size[side], 1, 0.05) << object.id << ", " << side;
    EXPECT_NEAR(*object.yaw, box.yaw, 3 * kDegree);
  }
  EXPECT_NEAR(result.surfaces.front().plane->distance, 2, 0.02);
}

TEST(StereoScene, MeasuresASideThatIsSeenAtASlant) {
  const World world =
      WorldWith({{.position = {0, 4.5}, .size = {1.6, 2.2, 1.4}, .yaw = 0.36}}, {.height = 1.5});
  const Result result = Solve(world);
  ASSERT_EQ(result.objects.size(), 1);
  EXPECT_NEAR((*result.objects[0].size)[2] / 1.4, 1, 0.05);
}

TEST(StereoScene, FindsTheGroundUnderATiltedOrRolledCamera) {
  for (const auto& [pitch, roll] : {std::pair(58, 0), {15, 55}, {35, -35}}) {
    SCOPED_TRACE(testing::Message() << "pitch " << pitch << ", roll " << roll);
    const World world = WorldWith({{.position = {0, 2.5 / std::tan(pitch * kDegree)}, .yaw = 0.5}},
                                  {.height = 3, .pitch = pitch * kDegree, .roll = roll * kDegree});
    const Result result = Solve(world);
    ASSERT_TRUE(result.ground);
    EXPECT_NEAR(result.ground->plane->distance, 3, 0.05);
    ExpectCenters(world, result, 0.2);
  }
}

TEST(StereoScene, NeedsTheWayUpForACameraThatIsUpsideDown) {
  const World world = WorldWith(TwoBoxes(), {.height = 2, .pitch = 0.3, .roll = 180 * kDegree});
  EXPECT_FALSE(Solve(world).ground);
  const Result result = Solve(world, {.up = {{0, 9.4, -2.9}}});
  ASSERT_TRUE(result.ground);
  EXPECT_NEAR(result.ground->plane->distance, 2, 0.02);
  ExpectCenters(world, result, 0.1);
}

TEST(StereoScene, OfTheRightViewUnderALimitIsThatOfTheMirroredLeftView) {
  const World world = WorldWith(TwoBoxes(), {.height = 2, .pitch = 0.3, .roll = 25 * kDegree});
  const auto mirrored = [](auto raster) {
    for (int y = 0; y < raster.height(); ++y) std::reverse(raster.row(y), raster.row(y + 1));
    return raster;
  };
  const auto [x, y, z] = Solve(world).ground.value().plane.value().normal;
  Inputs inputs = InputsOf(world);
  const Options options = {.preset = Preset::kFast, .regions = 5, .max_disparity = 60};
  Options right = options;
  right.reverse = true;
  right.up = {{-x, -y, -z}};
  const Result found = Ok(SolveDisparity(inputs, right));

  std::swap(inputs.first, inputs.second);
  for (Image* image : {&inputs.first, &inputs.second})
    std::ranges::transform(image->channels, image->channels.begin(), mirrored);
  Options left = options;
  left.up = {{x, -y, -z}};
  EXPECT_TRUE(mirrored(Ok(SolveDisparity(inputs, left)).labels) == found.labels);
}

TEST(StereoScene, AWallIsNoGroundButAnObjectBehindWhatStandsBeforeIt) {
  World world = WorldWith({{.position = {0, 3.3}, .size = {0.5, 1.8, 0.3}}}, {});
  world.ground.reset();
  world.backdrop_distance = 4;
  const Result result = Solve(world);
  EXPECT_FALSE(result.ground);
  ASSERT_EQ(result.objects.size(), 2);
  EXPECT_NEAR(*result.objects[0].distance, 3.15, 0.03);
  EXPECT_EQ(result.objects[0].wall, false);
  EXPECT_NEAR(*result.objects[1].distance, 4, 0.04);
  EXPECT_EQ(result.objects[1].wall, true);
  EXPECT_NEAR(result.surfaces.front().plane->distance, 4, 0.04);
}

TEST(StereoScene, KeepsBoxesApartThatNearlyTouch) {
  const World world = WorldWith({{.position = {-0.56, 5}}, {.position = {0.56, 5.1}}});
  ExpectCenters(world, Solve(world), 0.15);
}

TEST(StereoScene, GroupsWithoutACalibrationButGivesNoLengths) {
  const World world = WorldWith(TwoBoxes());
  Inputs inputs = InputsOf(world);
  inputs.calibration.reset();
  const Result result = Ok(SolveDisparity(inputs));
  ASSERT_TRUE(result.ground);
  EXPECT_GT(ShareOnGround(world, World::kGround, result), 0.95);
  EXPECT_FALSE(result.ground->plane || result.surfaces.front().plane);
  ASSERT_EQ(result.objects.size(), 2);
  for (const Object& object : result.objects)
    EXPECT_FALSE(object.distance || object.center || object.size || object.yaw);
}

TEST(StereoScene, GivesTheRightViewsLengthsInTheLeftCamerasFrame) {
  const World world = WorldWith(TwoBoxes());
  ExpectCenters(world, Solve(world, {.reverse = true}), 0.1);
}

// The ground is bare, since a stair runs on over anything that has its disparity.
TEST(StereoScene, SeesTheGroundInTheStairsOfConstantModels) {
  const World world = WorldWith({});
  const Result result = Solve(world, {.model = ModelKind::kConstant});
  ASSERT_TRUE(result.ground);
  EXPECT_NEAR(result.ground->plane->distance, 2, 0.1);
  EXPECT_GT(ShareOnGround(world, World::kGround, result), 0.95);
  EXPECT_THAT(result.objects, IsEmpty());
}

TEST(StereoScene, LeavesOutWhatIsMasked) {
  World world = WorldWith(TwoBoxes());
  Inputs inputs = InputsOf(world);
  inputs.first.mask = Raster<uint8_t>(world.width, world.height, 0);
  for (int y = 0; y < world.height; ++y) std::fill_n(inputs.first.mask.row(y), 200, 255);
  world.boxes.pop_back();
  ExpectCenters(world, Ok(SolveDisparity(inputs)), 0.1);
}

TEST(StereoScene, FindsNothingInUnsureRegions) {
  Context context;
  const Partition wall = {.labels = {200, 150, 0}, .models = {{{{20}}}}};
  const auto scene = [&](uint8_t confidence) {
    Matches matches = {MakeField(1, 200, 150), {200, 150, 0}};
    matches.field[0] = {200, 150, 20};
    StereoHistory history;
    return FindStereoScene({DescribeRegions(wall, {200, 150, confidence}, context),
                            matches,
                            {200, 150, 0},
                            {.channels = {{200, 150, 0}}}},
                           {}, history, context);
  };
  EXPECT_EQ(scene(255).surfaces.size(), 1);
  EXPECT_EQ(scene(255).objects.size(), 1);
  EXPECT_THAT(scene(75).surfaces, IsEmpty());
  EXPECT_THAT(scene(75).objects, IsEmpty());
}

Inputs PairIn(const std::string& name) {
  const std::filesystem::path folder = test::DataDir() / name;
  return {.first = Ok(LoadImage(folder / "left.png")),
          .second = Ok(LoadImage(folder / "right.png"))};
}

Result SolveFolder(const std::string& name, const Options& options = {}) {
  Inputs inputs = PairIn(name);
  const std::string text = Ok(ReadFile(test::DataDir() / name / "calib.txt"));
  inputs.calibration = Ok(ParseCalibration({{std::string_view(text)}}));
  return Ok(SolveDisparity(inputs, options));
}

// How many different objects these pixels are in.
size_t ObjectsAt(const Result& result, const std::vector<std::array<int, 2>>& pixels) {
  const std::vector<int32_t> object_of = ObjectOfEachRegion(result);
  std::set<int32_t> ids;
  for (const auto& [x, y] : pixels) ids.insert(object_of[result.labels(x, y)]);
  ids.erase(0);
  return ids.size();
}

TEST(StereoScene, TellsApartTheThingsOnARealTable) {
  FACET_NEEDS_DATA();
  const Result result = SolveFolder("rigs/zed-table");
  const std::vector<std::array<int, 2>> things = {
      {1022, 733}, {1231, 773}, {1437, 747}, {1030, 987}, {1335, 1014}, {776, 562}, {484, 532}};
  EXPECT_EQ(ObjectsAt(result, things), things.size());
  ASSERT_TRUE(result.ground);
  for (const auto& [x, y] : {std::pair(1713, 894), {749, 947}, {1391, 492}})
    EXPECT_THAT(result.ground->regions, Contains(result.labels(x, y)));
}

TEST(StereoScene, KeepsTheNearBottlesAmongFewRegions) {
  FACET_NEEDS_DATA();
  const Result result = SolveFolder("rigs/zed-table", {.regions = 16});
  EXPECT_LE(result.regions.size(), 16);
  EXPECT_EQ(ObjectsAt(result, {{1022, 733}, {1231, 773}, {1437, 747}}), 3);
}

TEST(StereoScene, TakesARealFloorForTheGroundAndAMattressForAnObject) {
  FACET_NEEDS_DATA();
  const std::filesystem::path rig = test::DataDir() / "rigs/euroc";
  const std::string text = Ok(ReadFile(rig / "opencv.yml"));
  const Result result = Ok(SolveDisparity(
      {.first = Ok(LoadImage(rig / "left/1403715273262142976.png")),
       .second = Ok(LoadImage(rig / "right/1403715273262142976.png")),
       .calibration = Ok(ParseCalibration({{std::string_view(text)}}, LengthUnit::kMeter))},
      {.rectify = true}));
  ASSERT_TRUE(result.ground);
  for (const auto& [x, y] : {std::pair(130, 260), {300, 400}, {620, 400}})
    EXPECT_THAT(result.ground->regions, Contains(result.labels(x, y)));
  for (const auto& [x, y] : {std::pair(40, 160), {380, 170}, {620, 120}})
    EXPECT_THAT(result.ground->regions, testing::Not(Contains(result.labels(x, y))));
  EXPECT_EQ(ObjectsAt(result, {{380, 170}}), 1);
  // The overexposed window above it.
  for (const int x : {340, 490}) EXPECT_NE(static_cast<Kind>(result.kinds(x, 30)), Kind::kObstacle);
}

// The car is one plane, which leans back as far as a steep bank does.
TEST(StereoScene, TakesNoOncomingCarForTheGround) {
  FACET_NEEDS_DATA();
  const Result result = SolveFolder("obstacles/kitti-object-000013", {.preset = Preset::kRealtime});
  EXPECT_EQ(ObjectsAt(result, {{495, 215}}), 1);
}

TEST(StereoScene, TakesNoLeaningBoardForTheGround) {
  FACET_NEEDS_DATA();
  for (const char* name : {"stereo/venus", "stereo/sawtooth"})
    EXPECT_FALSE(Ok(SolveDisparity(PairIn(name))).ground) << name;
}

TEST(StereoScene, TakesNoWallWithPipesForAYardSeenFromAbove) {
  FACET_NEEDS_DATA();
  EXPECT_FALSE(SolveFolder("stereo/eth3d-electro_1l").ground);
}

TEST(StereoScene, TakesARealTableSeenFromAboveForTheGround) {
  FACET_NEEDS_DATA();
  const Result result = SolveFolder("rigs/realsense-d415");
  ASSERT_TRUE(result.ground);
  EXPECT_NEAR(result.ground->plane->distance, 0.44, 0.02);
}

TEST(StereoScene, TakesTheFloorUnderAnOakDForTheGround) {
  FACET_NEEDS_DATA();
  const std::string text = Ok(ReadFile(test::DataDir() / "rigs/oak-d/calib.json"));
  Inputs inputs = PairIn("rigs/oak-d");
  inputs.calibration = Ok(ParseCalibration({{std::string_view(text)}}));
  const Result result = Ok(SolveDisparity(inputs, {.rectify = true}));
  ASSERT_TRUE(result.ground);
  EXPECT_GT(result.ground->plane->normal[2], 0.95);  // It looks straight down.
}

TEST(StereoScene, TellsApartParkedCars) {
  FACET_NEEDS_DATA();
  const Result result = SolveFolder("obstacles/kitti-object-000008");
  ASSERT_TRUE(result.ground);
  EXPECT_NEAR(result.ground->plane->distance, 1.65, 0.05);
  const std::vector<std::array<int, 2>> cars = {{150, 320}, {480, 290}, {650, 230},
                                                {765, 195}, {920, 215}, {1130, 320}};
  EXPECT_EQ(ObjectsAt(result, cars), cars.size());
  EXPECT_LE(std::ranges::count(result.objects, false, &Object::wall), 25);
  // The pavement beside the car at 20 m, which the nearest car hides from the right view.
  EXPECT_NE(static_cast<Kind>(result.kinds(975, 235)), Kind::kObstacle);
}

// An island that MostRegions leaves out loses its label, but keeps its confidence.
TEST(PairingsOf, SkipsASurePixelThatHasNoRegion) {
  RatedPartition partition = {{.labels = {2, 1, 0}}, {2, 1, 255}, {{.model = {AffineModel{5}}}}};
  partition.labels(1, 0) = kMaskedLabel;
  const SparseMatch matches[] = {{.x = 0, .u = 1}, {.x = 1, .u = -1}};
  const std::vector<Pairing> pairings = PairingsOf(matches, partition, &partition);
  ASSERT_EQ(pairings.size(), 1U);
  EXPECT_EQ(pairings[0].from.disparity, 5);
  EXPECT_TRUE(std::isnan(pairings[0].to.disparity));
}

}  // namespace
}  // namespace facet
