// Fits the weights of the cues to the confidence, on the scenes that are not held out.

#include <array>
#include <cmath>
#include <string>
#include <variant>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "bench/confidence/logistic.h"
#include "bench/support/peers.h"
#include "bench/support/program.h"
#include "bench/support/report.h"
#include "core/base/random.h"
#include "core/eval/reliability.h"
#include "core/matching/confidence/cues.h"
#include "core/pipeline/option_table.h"
#include "core/pipeline/run_solve.h"

namespace facet::bench {
namespace {

namespace fs = std::filesystem;

constexpr int kSamplesOfASolve = 3000;
constexpr double kScaledWeight = 0.15;  // Beside that of a solve at full size.

using Samples = std::array<std::vector<Sample>, kMatchSourceCount>;

// Solves the scene, and samples the pixels that have truth.
void Observe(const ScenePair& scene, const Options& options, double weight, Samples& samples) {
  const Field& truth = scene.truth;
  std::vector<int> known;
  for (int i = 0; i < truth.width() * truth.height(); ++i) {
    if (IsKnown(truth, i)) known.push_back(i);
  }
  if (known.empty()) return;
  const auto pixel_of = [&](size_t sample) { return known[RandomBits(0, sample) % known.size()]; };

  std::vector<CueValues> seen;
  Plan plan = MakePlan(scene.problem, options, !scene.inputs.initial.empty());
  plan.watch_cues = [&](const Cues& cues) {
    for (int i = 0; i < kSamplesOfASolve; ++i) {
      seen.push_back(cues.At(pixel_of(i) % truth.width() * cues.width() / truth.width(),
                             pixel_of(i) / truth.width() * cues.height() / truth.height()));
    }
  };
  const Raster<Verdict> verdicts = Judge(OrThrow(RunSolve(plan, scene.inputs, {})).field, truth);
  const auto source = static_cast<size_t>(std::get<AffineMethod>(plan.method).source);
  for (size_t i = 0; i < seen.size(); ++i)
    samples[source].push_back({seen[i], verdicts[pixel_of(i)] == Verdict::kRight, weight});
}

// The scales and the kinds of given field take turns, to save time.
void ObserveEachWay(ScenePair scene, int turn, double weight, Samples& samples) {
  const auto observe = [&](Preset preset) {
    Options options = OptionsFor(scene, preset);
    Observe(scene, options, weight, samples);
    options.scale = turn % 3 == 0 ? 0.3 : 0.5;
    Observe(scene, options, kScaledWeight * weight, samples);
  };
  observe(Preset::kBalanced);
  observe(Preset::kFast);
  Observe(scene, OptionsFor(scene, Preset::kRealtime), weight, samples);
  scene.inputs.initial =
      scene.problem == Problem::kFlow
          ? RunDis(scene, turn % 2 == 0 ? DisScale::kFull : DisScale::kMedium).field
          : RunSgbm(scene, SgbmMode::kThreeWay, turn % 2 == 0 ? Holes::kKept : Holes::kFilled)
                .field;
  observe(Preset::kFast);
}

Samples Collect(const fs::path& data, Problem problem) {
  Samples samples;
  int turn = 0;
  for (const Suite& suite : kSuites) {
    // The other cameras stay out of the fit, to show how well it carries over.
    if (suite.problem != problem || std::string_view(suite.name).ends_with("-other")) continue;
    const std::vector<std::string> names = OrThrow(suite.ScenesIn(data));
    // Between counting suites equally and counting scenes equally.
    const double weight = 1 / std::sqrt(names.size());
    for (size_t i = 0; i < names.size(); ++i) {
      if (!IsHeldOut(i)) ObserveEachWay(LoadWithTruth(data, names[i]), turn++, weight, samples);
    }
  }
  return samples;
}

std::string Listed(const CueValues& weights) {
  constexpr size_t kInALine = 8;
  std::string text = "    {";
  for (size_t i = 0; i < weights.size(); ++i) {
    const char* gap = i == 0 ? "" : i % kInALine == 0 ? ",\n     " : ", ";
    absl::StrAppendFormat(&text, "%s%7.3fF", gap, weights[i]);
  }
  return text + "},\n";
}

void Run(const fs::path& data, const fs::path& output) {
  constexpr const char* kSources[kMatchSourceCount] = {"careful", "hasty", "given"};
  std::string table;
  PrintHeader("The fit of the confidence", {"Problem", "Matches", "Samples", "Loss"});
  for (const Problem problem : {Problem::kDisparity, Problem::kFlow}) {
    const Samples samples = Collect(data, problem);
    table += "  {\n";
    for (size_t source = 0; source < kMatchSourceCount; ++source) {
      const Fit fit = FitLogistic(samples[source]);
      PrintRow({NameOf(problem), kSources[source], absl::StrCat(samples[source].size()),
                Score(fit.loss)});
      absl::StrAppend(&table, "    // For ", NameOf(problem), ", from ", kSources[source],
                      " matches.\n", Listed(fit.weights));
    }
    table += "  },\n";
  }
  Save(output / "weights.cc",
       absl::StrFormat(R"(// Written by `scripts/bench.sh confidence`. The order is that of Cue.

#include "core/matching/confidence/weights.h"

namespace facet {

// NOLINTBEGIN(modernize-use-std-numbers): a weight may lie near any constant.
// clang-format off
const CueValues kCueWeights[2][kMatchSourceCount] = {
%s};
// clang-format on
// NOLINTEND(modernize-use-std-numbers)

}  // namespace facet
)",
                       table));
}

int Main(int argc, char** argv) {
  fs::path output = FACET_WEIGHTS_DIR;
  return RunProgram(
      {.summary = "Fits the confidence to the tuning scenes. Build again afterwards.",
       .flags = {{"--output", "Write weights.cc here, and not in the source", &output}},
       .run = [&output](const fs::path& data) { Run(data, output); }},
      argc, argv);
}

}  // namespace
}  // namespace facet::bench

int main(int argc, char** argv) { return facet::bench::Main(argc, argv); }
