// Writes the reports of results that are hard to get from the command, for test_report.py.

#include <filesystem>
#include <fstream>
#include <iostream>
#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "core/output/encoders.h"
#include "core/scene/found_scene.h"

namespace facet {
namespace {

constexpr float kNan = std::numeric_limits<float>::quiet_NaN();

// Each pixel is a region, whose disparity is its id.
Result Mosaic(int width, int height) {
  Result result;
  result.field.components.emplace_back(width, height);
  result.labels = Raster<int32_t>(width, height);
  for (int id = 0; id < width * height; ++id) {
    result.labels[id] = id;
    result.field[0][id] = static_cast<float>(id);
    Region& region = result.regions.emplace_back();
    region.id = id;
    region.area = 1;
    region.box = {id % width, id / width, 1, 1};
    region.model = {{.offset = static_cast<double>(id)}};
  }
  return result;
}

// Three columns: a wall at 5 m, a sky at infinity, and masked pixels.
Result WallAndSky(const Options& options = {}) {
  constexpr int kHeight = 2;
  Result result;
  result.camera = StereoCamera{.fx = 100, .fy = 100, .baseline = 0.5, .disparity_offset = 2};
  result.field.components.emplace_back(3, kHeight, kNan);
  result.depth = result.field[0];
  result.labels = Raster<int32_t>(3, kHeight, kMaskedLabel);
  result.confidence = Raster<uint8_t>(3, kHeight, 51);
  result.occlusion = Raster<uint8_t>(3, kHeight, 0);
  for (int id = 0; id < 2; ++id) {
    const float disparity = id == 0 ? 8 : -2;
    for (int y = 0; y < kHeight; ++y) {
      result.labels(id, y) = id;
      result.field[0](id, y) = disparity;
      result.depth(id, y) = id == 0 ? 5 : std::numeric_limits<float>::infinity();
    }
    Region& region = result.regions.emplace_back();
    region.id = id;
    region.area = kHeight;
    region.box = {id, 0, 1, kHeight};
    region.model = {{.offset = disparity}};
    region.neighbors = {{.id = 1 - id, .shared_length = kHeight, .front_id = 0}};
  }
  if (options.max_depth) result.depth = Raster<float>(3, kHeight, kNan);
  result.regions[0].plane = Plane{.normal = {0, 0, 1}, .distance = 5};
  result.regions[0].track_id = 0;
  result.summary.options = options;
  result.summary.warnings = {{"<b>CODE</b>", "<!--<script></script><img src=x> {{script}} \xff"}};
  return result;
}

Result AllMasked() {
  Result result;
  result.field.components.assign(2, Raster<float>(2, 2, kNan));
  result.labels = Raster<int32_t>(2, 2, kMaskedLabel);
  return result;
}

// Of 120 by 80 pixels, with each region painted over those before it: a wall, a floor, a frame
// around a pane, and a small thing in a corner.
Result Yard(int component_count) {
  const std::vector<Box> boxes = {
      {0, 0, 120, 50}, {0, 50, 120, 30}, {20, 20, 41, 41}, {31, 31, 19, 19}, {108, 68, 7, 7}};
  Result result = {.summary = {.version = "1.0.0"}};
  result.field.components.assign(component_count, Raster<float>(120, 80, 0));
  result.labels = Raster<int32_t>(120, 80);
  for (const Box& box : boxes) {
    const int id = static_cast<int>(result.regions.size());
    const AffineModel model = id == 1 ? AffineModel{-40, 0, 1} : AffineModel{5.0 + 5 * id};
    result.regions.push_back(
        {.id = id, .box = box, .confidence = 0.9, .model = std::vector(component_count, model)});
    for (int y = box.y; y < box.y + box.height; ++y) {
      for (int x = box.x; x < box.x + box.width; ++x) {
        result.labels(x, y) = id;
        result.field[0](x, y) = static_cast<float>(model.At(x, y));
      }
    }
  }
  for (const int32_t label : result.labels.values()) ++result.regions[label].area;
  result.regions[0].neighbors = {{.id = 2, .shared_length = 101}};
  return result;
}

Result StereoYard() {
  Result result = Yard(1);
  result.camera = StereoCamera{.fx = 100, .fy = 100, .baseline = 0.39};
  result.ground = Ground{{1}, Plane{.normal = {0, 1, 0}, .distance = 1.65}, 0.9};
  result.kinds = Raster<uint8_t>(120, 80);
  for (size_t i = 0; i < result.kinds.size(); ++i) result.kinds[i] = result.labels[i];
  using enum FreeSpace::End;
  result.free_space = {-0.4, 0.4, 1, {1.56, 3.9, 1.95}, {kDrop, kObstacle, kUnknown}};
  result.objects = {ObjectOf({4}, result.regions), ObjectOf({2, 3}, result.regions)};
  for (int id = 0; Object & object : result.objects) object.id = ++id;
  result.objects[0].distance = 1.56;
  result.objects[0].size = {0.1, 0.11, 0.05};
  result.objects[1].distance = 1.95;
  result.objects[1].size = {1.07, 1.2, 0.65};
  result.objects[1].wall = true;
  return result;
}

// The camera drives ahead and turns a little to the left. The small thing moves.
Result StereoStep(bool timed, double confidence) {
  Result result = StereoYard();
  result.camera_motion = {.rotation = {{0.9998, 0, -0.02, 0, 1, 0, 0.02, 0, 0.9998}},
                          .translation = {{0.3, 0, 0.4}},
                          .confidence = confidence};
  for (Object& object : result.objects) {
    const bool moving = object.id == 1;
    object.track_id = 30 + object.id;
    object.moving = moving;
    object.moving_probability = moving ? 0.97 : 0.2;
    object.velocity = {moving ? 0.12 : 0, 0, moving ? -0.05 : 0};
    object.velocity_error = moving ? 0.015 : 0.04;
    if (timed) object.speed = moving ? 1.3 : 0;
  }
  return result;
}

Result EmptyYard(Preset preset) {
  Result result = Yard(1);
  result.summary.options.preset = preset;
  return result;
}

// Each of these regions is an object that moves, and its track has the region's id.
Result FlowYard(const std::vector<int>& movers) {
  Result result = Yard(2);
  std::vector<Object> objects;
  for (const int region : movers) {
    Object& object = objects.emplace_back(ObjectOf({region}, result.regions));
    object.track_id = region;
    object.motion = Point{1.5, -2};
  }
  result.objects = std::move(objects);
  for (int id = 0; Object & object : result.objects) object.id = ++id;
  return result;
}

bool Write(const std::filesystem::path& path, const Result& result, const StepFolders& steps = {}) {
  std::filesystem::create_directories(path.parent_path());
  Image twelve_bit_white;
  twelve_bit_white.bit_depth = 16;
  twelve_bit_white.channels.emplace_back(result.field.width(), result.field.height(), 1.0F / 16);
  std::ofstream file(path, std::ios::binary);
  Result shaped = result;
  shaped.width = result.field.width();
  shaped.height = result.field.height();
  shaped.component_count = result.field.component_count();
  file << ReportHtml(shaped, twelve_bit_white, {"</script>\xc3.png"}, std::nullopt, steps)
       << std::flush;
  return file.good();
}

}  // namespace
}  // namespace facet

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "Usage: sample_reports DIR\n";
    return 2;
  }
  const std::filesystem::path dir = argv[1];
  const bool written =
      facet::Write(dir / "one_pixel.html", facet::Mosaic(1, 1)) &&
      facet::Write(dir / "mosaic.html", facet::Mosaic(300, 240)) &&
      facet::Write(dir / "wall_and_sky.html", facet::WallAndSky()) &&
      facet::Write(dir / "unsure.html", facet::WallAndSky({.min_confidence = 0.5})) &&
      facet::Write(dir / "far.html", facet::WallAndSky({.max_depth = 4})) &&
      facet::Write(dir / "all_masked.html", facet::AllMasked()) &&
      facet::Write(dir / "yard.html", facet::StereoYard()) &&
      facet::Write(dir / "timed.html", facet::StereoStep(true, 0.9)) &&
      facet::Write(dir / "untimed.html", facet::StereoStep(false, 0.3)) &&
      facet::Write(dir / "empty.html", facet::EmptyYard(facet::Preset::kFast)) &&
      facet::Write(dir / "paper.html", facet::EmptyYard(facet::Preset::kPaper)) &&
      facet::Write(dir / "two_stage.html", facet::EmptyYard(facet::Preset::kTwoStage)) &&
      facet::Write(dir / "0/report.html", facet::FlowYard({2, 4}), {"", "0", "1"}) &&
      facet::Write(dir / "1/report.html", facet::FlowYard({}), {"0", "1", "2"}) &&
      facet::Write(dir / "2/report.html", facet::FlowYard({4}), {"1", "2", ""});
  return written ? 0 : 1;
}
