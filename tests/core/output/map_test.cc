#include "core/output/map.h"
#include "core/output/path.h"

#include <gtest/gtest.h>
#include <yaml-cpp/yaml.h>

#include <cmath>
#include <sstream>

#include "core/eval/synthetic/world.h"
#include "facet/sequence.h"
#include "tests/support/status.h"

namespace facet {
namespace {

enum State { kFree, kOccupied, kUnknown };

// Reads the two files by the rules of Nav2's map server.
class LoadedMap {
 public:
  explicit LoadedMap(const OccupancyMap::Files& files) : yaml_(YAML::Load(files.yaml)) {
    std::istringstream header(files.pgm);
    std::string magic;
    int white = 0;
    header >> magic >> width_ >> height_ >> white;
    EXPECT_EQ(magic + std::to_string(white), "P5255");
    pixels_ = files.pgm.substr(static_cast<size_t>(header.tellg()) + 1);
    EXPECT_EQ(std::ssize(pixels_), int64_t{width_} * height_);
  }

  double resolution() const { return yaml_["resolution"].as<double>(); }

  State At(double x, double y) const {
    const double column = std::floor((x - yaml_["origin"][0].as<double>()) / resolution());
    const double row =
        height_ - 1 - std::floor((y - yaml_["origin"][1].as<double>()) / resolution());
    if (column < 0 || column >= width_ || row < 0 || row >= height_) return kUnknown;
    const double chance =
        1 - static_cast<uint8_t>(pixels_[std::lround(row * width_ + column)]) / 255.;
    if (chance > yaml_["occupied_thresh"].as<double>()) return kOccupied;
    return chance < yaml_["free_thresh"].as<double>() ? kFree : kUnknown;
  }

  // Of the rectangle between two places of a World whose first camera is at its origin.
  double Share(State state, Spot from, Spot to) const {
    constexpr int kSamples = 40;
    int count = 0;
    for (int i = 0; i <= kSamples; ++i) {
      for (int j = 0; j <= kSamples; ++j) {
        count += At(std::lerp(from.z, to.z, 1.0 * i / kSamples),
                    -std::lerp(from.x, to.x, 1.0 * j / kSamples)) == state
                     ? 1
                     : 0;
      }
    }
    return count / std::pow(kSamples + 1, 2);
  }

 private:
  YAML::Node yaml_;
  int width_ = 0;
  int height_ = 0;
  std::string pixels_;
};

LoadedMap MapOf(const std::vector<Result>& steps) {
  Path path;
  OccupancyMap map;
  for (const Result& step : steps) {
    path.Add(step);
    map.Add(step, path);
  }
  return LoadedMap(map.Encode());
}

// Rays of 4 m. Those to the right end in the unknown, and those to the left at a drop.
Result Fan(std::optional<CameraMotion> motion = std::nullopt) {
  Result step = {.camera = StereoCamera{.fx = 500, .fy = 500, .baseline = 0.12},
                 .camera_motion = motion};
  step.free_space = {-0.5, 0.005, 1, std::vector(201, 4.0),
                     std::vector(100, FreeSpace::End::kUnknown)};
  step.free_space->ends.resize(201, FreeSpace::End::kDrop);
  return step;
}

TEST(Map, HoldsOnlyWhatWasSeen) {
  const LoadedMap map = MapOf({Fan()});
  const auto at = [&](double range, double angle) {
    return map.At(range * std::cos(angle), range * std::sin(angle));
  };
  for (const double angle : {0.3, -0.3}) {
    EXPECT_EQ(at(0.9, angle), kUnknown);
    EXPECT_EQ(at(1.1, angle), kFree);
    EXPECT_EQ(at(3.9, angle), kFree);
    EXPECT_EQ(at(4.01, angle), angle > 0 ? kOccupied : kUnknown);
    EXPECT_EQ(at(4.2, angle), kUnknown);
    EXPECT_EQ(at(2, 2 * angle), kUnknown);
  }
}

TEST(Map, FollowsASurePoseAndLeavesOutAGuess) {
  for (const double confidence : {0.9, 0.1}) {
    // 10 m ahead, and a quarter turn to the left.
    const LoadedMap map = MapOf({Fan(), Fan({{.rotation = {{0, 0, -1, 0, 1, 0, 1, 0, 0}},
                                              .translation = {{0, 0, 10}},
                                              .confidence = confidence}})});
    EXPECT_EQ(map.At(10, 3), confidence > 0.5 ? kFree : kUnknown);
    EXPECT_EQ(map.At(10, -3), kUnknown);
  }
}

TEST(Map, OfALongWayHasLargerCells) {
  const LoadedMap map = MapOf({Fan(), Fan({{.rotation = {{1, 0, 0, 0, 1, 0, 0, 0, 1}},
                                            .translation = {{0, 0, 1000}},
                                            .confidence = 1}})});
  EXPECT_DOUBLE_EQ(map.resolution(), 0.15);
  EXPECT_EQ(map.At(1003, 0), kFree);
  EXPECT_EQ(map.At(1000 + 4.01 * std::cos(0.3), 4.01 * std::sin(0.3)), kOccupied);
}

TEST(Map, OfADriveHasTheRoadAndWhatIsParkedButNoMover) {
  const World world = {
      .width = 400,
      .height = 240,
      .camera = {.fx = 330, .fy = 330, .cx = 199.5, .cy = 119.5, .baseline = 0.5},
      .pose =
          [](int frame) {
            return CameraPose{.position = {0, 0.25 * frame}, .yaw = 0.01 * frame, .pitch = 0.08};
          },
      // One crosses, one comes nearer and so hides where it has been, and one is parked.
      .boxes = {{.position = {-2, 8},
                 .size = {0.8, 1.8, 0.8},
                 .texture = {.color = {0.7F, 0.3F, 0.25F}},
                 .travel = [](int frame) { return Spot{0.2 * frame, 0}; }},
                {.position = {1.5, 12},
                 .size = {1.2, 1.4, 1.5},
                 .texture = {.color = {0.25F, 0.6F, 0.3F}},
                 .travel = [](int frame) { return Spot{0, -0.3 * frame}; }},
                {.position = {4, 11}, .size = {1.7, 1.5, 4}}}};
  DisparitySequence sequence({}, Calibration{world.camera});
  std::vector<Result> steps;
  steps.reserve(8);
  for (int frame = 0; frame < 8; ++frame)
    steps.push_back(test::Ok(sequence.Add(world.Render(frame), world.Render(frame, View::kRight))));
  const LoadedMap map = MapOf(steps);
  EXPECT_GT(map.Share(kFree, {-1.5, 4}, {1.5, 7}), 0.95);
  EXPECT_GT(map.Share(kOccupied, {3.3, 9.1}, {4.6, 12.5}), 0.9);
  EXPECT_EQ(map.Share(kOccupied, {-3, 4}, {2.6, 14}), 0);
}

}  // namespace
}  // namespace facet
