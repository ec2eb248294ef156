// Writes the reports of results that are hard to get from the command, for test_report.py.

#include <filesystem>
#include <fstream>
#include <iostream>
#include <limits>
#include <string>

#include "core/output/report.h"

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
    region.model = {{.offset = disparity}};
    region.neighbors = {{.id = 1 - id, .shared_length = kHeight, .front_id = 0}};
  }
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

bool Write(const std::filesystem::path& path, const Result& result) {
  Image twelve_bit_white;
  twelve_bit_white.bit_depth = 16;
  twelve_bit_white.channels.emplace_back(result.field.width(), result.field.height(), 1.0F / 16);
  std::ofstream file(path, std::ios::binary);
  file << ReportHtml(result, twelve_bit_white, {"</script>\xc3.png"}) << std::flush;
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
      facet::Write(dir / "all_masked.html", facet::AllMasked());
  return written ? 0 : 1;
}
