// How time and memory grow with the size of the images.

#include <algorithm>
#include <array>
#include <cmath>

#include "bench/support/program.h"
#include "core/pipeline/option_table.h"

namespace facet::bench {
namespace {

constexpr int kRepeats = 2;

void PrintRowOf(const std::array<ScenePair, 2>& scenes, Preset preset) {
  std::array<double, 2> ms = {INFINITY, INFINITY};
  std::array<double, 2> bytes;
  for (const int i : {0, 1}) bytes[i] = BytesPerPixel(scenes[i], OptionsFor(scenes[i], preset));
  for (int repeat = 0; repeat < kRepeats; ++repeat) {
    for (const int i : {0, 1})
      ms[i] = std::min(ms[i], Solve(scenes[i], OptionsFor(scenes[i], preset)).summary.solve_ms);
  }
  PrintRow({NameOf(scenes[0].problem), NameOf(preset), Fixed(ms[0]), Fixed(ms[1]),
            Fixed(ms[1] / ms[0], 2), Fixed(bytes[0]), Fixed(bytes[1])});
}

void Run() {
  PrintHeader("Growth", {"Problem", "Preset", "ms at 1.4 MP", "At 14 MP", "Ratio",
                         "Bytes a pixel at 1.4 MP", "At 14 MP"});
  for (const Problem problem : {Problem::kDisparity, Problem::kFlow}) {
    // One layout at either size, so the disparities and motions grow with the width.
    const std::array scenes = {Render(problem, DemoScene(1366, 1025)),
                               Render(problem, DemoScene(4320, 3241))};
    for (const Preset preset : {Preset::kRealtime, Preset::kFast, Preset::kBalanced, Preset::kBest})
      PrintRowOf(scenes, preset);
  }
}

}  // namespace
}  // namespace facet::bench

int main(int argc, char** argv) {
  return facet::bench::RunProgram(
      "Solves a rendered scene at two sizes.", [](CLI::App&) {}, facet::bench::Run, argc, argv);
}
