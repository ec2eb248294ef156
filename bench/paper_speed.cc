// Times the whole `paper` preset on two threads against plain Algorithm 1, on the paper's scenes.

#include <malloc.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <limits>

#include "absl/strings/str_format.h"
#include "bench/dataset.h"
#include "bench/paper_scenes.h"
#include "bench/plain_admm.h"
#include "bench/program.h"
#include "core/eval/measures.h"
#include "core/image/grey.h"
#include "core/match/block_match.h"

namespace facet::bench {
namespace {

constexpr int kRepeats = 5;

// The most heap memory in use at any report of progress, the decoded images included.
double PeakBytes(const DataScene& scene, const Options& options) {
  const auto in_use = [] { return static_cast<double>(mallinfo2().uordblks + mallinfo2().hblkhd); };
  const double before = in_use();
  double peak = 0;
  const DataScene copy = {.problem = scene.problem, .inputs = scene.inputs};
  Solve(copy, options, {.threads = 2, .on_progress = [&](const Progress&) {
                          peak = std::max(peak, in_use() - before);
                          return true;
                        }});
  return peak;
}

// Prints the scene's row, and returns the ratio of the times.
double Compare(const std::filesystem::path& data, const std::string& name, double lambda) {
  const DataScene scene = LoadScene(data, name);
  const bool flow = scene.problem == Problem::kFlow;
  const Range range = {flow ? -scene.range : 0, scene.range};
  const std::optional<Range> box = flow ? std::nullopt : std::optional(range);
  Options options = OptionsFor(scene, Preset::kPaper);
  options.lambda = lambda;

  Result result;
  double preset_ms = std::numeric_limits<double>::infinity();
  for (int i = 0; i < kRepeats; ++i) {
    result = Solve(scene, options, {.threads = 2});
    preset_ms = std::min(preset_ms, result.summary.solve_ms);
  }

  Context context({.threads = 1});
  const Raster<float> first = ToGrey(scene.inputs.first, context);
  const Raster<float> second = ToGrey(scene.inputs.second, context);
  const Field guess =
      MatchBlocks(first, second, {.components = ComponentsOf(scene.problem), .range = range},
                  context)
          .field;
  const BrightnessTerm term(first, second, guess, box, context);
  const auto start = std::chrono::steady_clock::now();
  const Field plain = PlainAdmm(term, guess, box, {.lambda = lambda});
  const std::chrono::duration<double, std::milli> plain_ms =
      std::chrono::steady_clock::now() - start;

  const auto error = [&](const Field& field) {
    if (scene.truth.empty()) return std::string("no truth");
    return absl::StrFormat("%.2f", OrThrow(Evaluate(field, scene.truth)).mean_error);
  };
  absl::PrintF("| %s | %g | %d | %s | %s | %.0f | %.0f | %.1f | %.0f |\n", name, lambda,
               result.regions.size(), error(result.field), error(plain), preset_ms,
               plain_ms.count(), plain_ms.count() / preset_ms,
               PeakBytes(scene, options) / first.size());
  return plain_ms.count() / preset_ms;
}

void Run(const std::filesystem::path& data) {
  absl::PrintF(
      "| Scene | lambda | Regions | Error | Plain error | ms | Plain ms | Ratio | Bytes a pixel |\n"
      "|---|---|---|---|---|---|---|---|---|\n");
  double log_sum = 0;
  for (const PaperScene& scene : kPaperScenes)
    log_sum += std::log(Compare(data, scene.name, scene.lambda));
  absl::PrintF("\nGeometric mean of the ratios: %.1f\n",
               std::exp(log_sum / std::size(kPaperScenes)));
}

}  // namespace
}  // namespace facet::bench

int main(int argc, char** argv) {
  return facet::bench::RunProgram(
      {.summary = "Times the paper preset against plain Algorithm 1.", .run = facet::bench::Run},
      argc, argv);
}
