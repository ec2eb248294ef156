// Prints the instruction set, and then hashes of the results of rendered scenes, a line for each.
// scripts/check-arm64.sh compares them between processors.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iostream>
#include <span>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "core/base/random.h"
#include "core/base/simd.h"
#include "core/eval/synthetic/world.h"
#include "core/output/encoders.h"
#include "core/pipeline/option_table.h"
#include "facet/sequence.h"
#include "tests/worlds/suites.h"

namespace facet {
namespace {

// Of the bytes, so that the signs of zeros and of NaNs count.
template <typename T>
uint64_t Hash(std::span<const T> values, uint64_t hash = 0) {
  for (const std::byte byte : std::as_bytes(values))
    hash = RandomBits(hash, std::to_integer<uint64_t>(byte));
  return hash;
}

uint64_t Hash(const std::vector<Raster<float>>& rasters) {
  uint64_t hash = 0;
  for (const Raster<float>& raster : rasters) hash = Hash(raster.values(), hash);
  return hash;
}

void Print(const std::string& name, Result result) {
  result.summary.solve_ms = 0;
  result.summary.stages.clear();
  const std::string json = RegionsJson(result);
  const Result& rasters = result;
  std::cout << absl::StreamFormat(
      "%s: %d regions, %d objects, field %x, labels %x, confidence %x, occlusion %x, depth %x, "
      "flow %x, json %x\n",
      name, result.regions.size(), result.objects.size(), Hash(rasters.field.components),
      Hash(rasters.labels.values()), Hash(rasters.confidence.values()),
      Hash(rasters.occlusion.values()), Hash(rasters.depth.values()),
      Hash(rasters.flow_to_previous.components), Hash(std::span(json)));
}

void PrintPairs(Problem problem) {
  const auto solve = problem == Problem::kFlow ? SolveFlow : SolveDisparity;
  ScenePair pair = Render(problem, DemoScene(171, 113));
  for (int i = 0; i < std::ssize(PresetNames()); ++i) {
    const auto preset = static_cast<Preset>(i);
    Print(NameOf(problem) + " " + NameOf(preset),
          solve(pair.inputs, OptionsFor(pair, preset), {}).value());
  }

  Raster<uint8_t>& mask = pair.inputs.first.mask = Raster<uint8_t>(171, 113, 255);
  std::fill(mask.row(40), mask.row(50), 0);
  Print(NameOf(problem) + " with gaps",
        solve(pair.inputs, {.regions = 4, .scale = 0.7, .min_confidence = 0.8}, {}).value());
}

// A camera that drives and turns, past a box that stands and one that crosses.
World Street() {
  return {.pose =
              [](int frame) {
                return CameraPose{.position = {0, 0.15 * frame}, .yaw = 0.01 * frame, .pitch = 0.2};
              },
          .boxes = {
              {.position = {-1.2, 5}, .yaw = 0.4},
              {.position = {1.5, 6}, .travel = [](int frame) { return Spot{-0.15 * frame, 0}; }}}};
}

void PrintFlowClip() {
  const World world = Street();
  FlowSequence clip;
  for (int frame = 0; frame < 3; ++frame) {
    if (const auto result = clip.Add(world.Render(frame)).value())
      Print("flow to frame " + std::to_string(frame), *result);
  }
}

void PrintStereoClip() {
  const World world = Street();
  DisparitySequence clip({}, Calibration{world.camera});
  for (int frame = 0; frame < 2; ++frame) {
    Print("stereo frame " + std::to_string(frame),
          clip.Add(world.Render(frame), world.Render(frame, View::kRight)).value());
  }
}

// Raw views with barrel distortion, and rows that the solve must still bring into line.
void PrintRectified() {
  const World world = Street();
  const RawCamera left = {.matrix = {200, 0, 119.5, 0, 200, 79.5, 0, 0, 1},
                          .distortion = {-0.02, 0.01, 0, 0, 0},
                          .rotation = {1, 0, 0, 0, 1, 0, 0, 0, 1}};
  RawCamera right = left;
  right.matrix[5] += 1.5;
  const Inputs inputs = {.first = world.Render(0),
                         .second = world.Render(0, View::kRight),
                         .calibration = Calibration{.rectified = world.camera,
                                                    .width = world.width,
                                                    .height = world.height,
                                                    .raw = {{left, right}}}};
  Print("rectified", SolveDisparity(inputs, {.rectify = true, .max_depth = 20}).value());
}

}  // namespace
}  // namespace facet

int main() {  // NOLINT(bugprone-exception-escape): a solve that fails should end the program.
  std::cout << facet::SimdTarget() << '\n';
  facet::PrintPairs(facet::Problem::kDisparity);
  facet::PrintPairs(facet::Problem::kFlow);
  facet::PrintFlowClip();
  facet::PrintStereoClip();
  facet::PrintRectified();
}
