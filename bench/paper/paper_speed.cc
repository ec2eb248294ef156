#include <algorithm>
#include <cmath>
#include <limits>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "bench/paper/experiment.h"
#include "bench/paper/plain_admm.h"
#include "bench/speed/speed_tables.h"
#include "bench/support/report.h"

namespace facet::bench {
namespace {

// The two solvers take turns, and each counts with its quickest run.
constexpr int kTurns = 3;
constexpr int kSolvesInTurn = 3;

// Prints the scene's row, and returns the ratio of the times.
double Compare(const Experiment& experiment) {
  const ScenePair& scene = experiment.scene;
  const Options& options = experiment.direct;
  const double lambda = options.lambda.value();
  std::optional<Range> box;
  if (scene.problem == Problem::kDisparity) box = Range{0, scene.range};

  const double bytes = BytesPerPixel(scene, options);
  Context context({.threads = 1});
  const Field guess = BlockMatchesOf(scene);
  const BrightnessTerm term(ToGrey(scene.inputs.first, context),
                            ToGrey(scene.inputs.second, context), guess, box, context);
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

  PrintRow({experiment.name, absl::StrCat(lambda), absl::StrCat(result.regions.size()),
            ErrorCell(result.field, scene), ErrorCell(plain, scene), Whole(preset_ms),
            Whole(plain_ms), Ratio(plain_ms, preset_ms), Whole(bytes)});
  return plain_ms / preset_ms;
}

}  // namespace

void PrintPaperSpeed(const std::filesystem::path& data) {
  PrintHeader("The paper's method", {"Scene", "lambda", "Regions", "Error", "Plain error", "ms",
                                     "Plain ms", "Ratio", "Bytes a pixel"});
  double log_sum = 0;
  for (const PaperScene& scene : kPaperScenes)
    log_sum += std::log(Compare(LoadExperiment(data, scene)));
  absl::PrintF("\nGeometric mean of the ratios: %.1f\n",
               std::exp(log_sum / std::size(kPaperScenes)));
}

}  // namespace facet::bench
