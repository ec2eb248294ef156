#include <algorithm>
#include <array>
#include <limits>

#include "bench/speed/speed_tables.h"
#include "bench/support/report.h"
#include "core/eval/peak_memory.h"
#include "core/pipeline/option_table.h"

namespace facet::bench {
namespace {

constexpr int kRepeats = 2;

void PrintRowOf(const std::array<ScenePair, 2>& scenes, Preset preset) {
  std::array<double, 2> ms;
  std::array<double, 2> bytes;
  ms.fill(std::numeric_limits<double>::infinity());
  for (const int i : {0, 1}) bytes[i] = BytesPerPixel(scenes[i], OptionsFor(scenes[i], preset));
  for (int repeat = 0; repeat < kRepeats; ++repeat) {
    for (const int i : {0, 1}) {
      const Result result = Solve(scenes[i], OptionsFor(scenes[i], preset), {.threads = kThreads});
      ms[i] = std::min(ms[i], result.summary.solve_ms);
    }
  }
  PrintRow({NameOf(scenes[0].problem), NameOf(preset), Whole(ms[0]), Whole(ms[1]),
            Ratio(ms[1], ms[0]), Whole(bytes[0]), Whole(bytes[1])});
}

}  // namespace

double BytesPerPixel(const ScenePair& scene, const Options& options) {
  const int64_t peak = PeakBytesOf([&] {
    Solve({.problem = scene.problem, .inputs = scene.inputs}, options, {.threads = kThreads});
  });
  return static_cast<double>(peak) / scene.inputs.first.width() / scene.inputs.first.height();
}

void PrintGrowth(const std::filesystem::path& /*data*/) {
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

}  // namespace facet::bench
