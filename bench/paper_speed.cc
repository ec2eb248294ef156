#include <algorithm>
#include <cmath>
#include <limits>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "bench/dataset.h"
#include "bench/paper_scenes.h"
#include "bench/plain_admm.h"
#include "bench/report.h"
#include "bench/speed_tables.h"
#include "bench/stopwatch.h"
#include "core/eval/measures.h"
#include "core/image/grey.h"
#include "core/paper/block_match.h"

namespace facet::bench {
namespace {

// The two solvers take turns, and each counts with its quickest run.
constexpr int kTurns = 3;
constexpr int kSolvesInTurn = 3;

// Prints the scene's row, and returns the ratio of the times.
double Compare(const std::filesystem::path& data, const std::string& name, double lambda) {
  const DataScene scene = LoadScene(data, name);
  const bool flow = scene.problem == Problem::kFlow;
  const Range range = {flow ? -scene.range : 0, scene.range};
  const std::optional<Range> box = flow ? std::nullopt : std::optional(range);
  Options options = OptionsFor(scene, Preset::kPaper);
  options.lambda = lambda;

  const double bytes = BytesPerPixel(scene, options);
  Context context({.threads = 1});
  const Raster<float> first = ToGrey(scene.inputs.first, context);
  const Raster<float> second = ToGrey(scene.inputs.second, context);
  const Field guess =
      MatchBlocks(first, second, {.components = ComponentsOf(scene.problem), .range = range},
                  context)
          .field;
  const BrightnessTerm term(first, second, guess, box, context);
  Field plain;
  Result result;
  double preset_ms = std::numeric_limits<double>::infinity();
  double plain_ms = preset_ms;
  for (int turn = 0; turn < kTurns; ++turn) {
    for (int i = 0; i < kSolvesInTurn; ++i) {
      result = Solve(scene, options, {.threads = kThreads});
      preset_ms = std::min(preset_ms, result.summary.solve_ms);
    }
    plain_ms = std::min(
        plain_ms, Milliseconds([&] { plain = PlainAdmm(term, guess, box, {.lambda = lambda}); }));
  }

  const auto error = [&](const Field& field) {
    if (scene.truth.empty()) return std::string("no truth");
    return absl::StrFormat("%.2f", OrThrow(Evaluate(field, scene.truth)).mean_error);
  };
  PrintRow({name, absl::StrCat(lambda), absl::StrCat(result.regions.size()), error(result.field),
            error(plain), Whole(preset_ms), Whole(plain_ms), Ratio(plain_ms, preset_ms),
            Whole(bytes)});
  return plain_ms / preset_ms;
}

}  // namespace

void PrintPaperSpeed(const std::filesystem::path& data) {
  PrintHeader("The paper's method", {"Scene", "lambda", "Regions", "Error", "Plain error", "ms",
                                     "Plain ms", "Ratio", "Bytes a pixel"});
  double log_sum = 0;
  for (const PaperScene& scene : kPaperScenes)
    log_sum += std::log(Compare(data, scene.name, scene.lambda));
  absl::PrintF("\nGeometric mean of the ratios: %.1f\n",
               std::exp(log_sum / std::size(kPaperScenes)));
}

}  // namespace facet::bench
