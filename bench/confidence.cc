// Fits the weights of the cues to the confidence, on two of every three scenes.

#include <array>
#include <cmath>
#include <string>
#include <variant>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "bench/support/logistic.h"
#include "bench/support/program.h"
#include "core/base/random.h"
#include "core/eval/measures.h"
#include "core/matching/confidence/cues.h"
#include "core/matching/confidence/weights.h"
#include "core/pipeline/option_table.h"
#include "core/pipeline/run_solve.h"
#include "facet/io.h"

namespace facet::bench {
namespace {

namespace fs = std::filesystem;

constexpr int kSamplesOfASolve = 3000;
constexpr double kScaledWeight = 0.15;  // Beside that of a solve at full size.

using Samples = std::array<std::vector<Sample>, kMatchSourceCount>;

// Solves the scene, and samples the pixels that have truth.
void Observe(const ScenePair& scene, const Options& options, double weight, Samples& samples) {
  const Field& truth = scene.truth;
  if (truth.empty()) throw std::runtime_error("a scene of the suites has no gt.pfm or gt.flo");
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
  const Raster<Verdict> verdicts =
      VerdictsOf(OrThrow(RunSolve(plan, scene.inputs, {})).field, truth);
  const auto source = static_cast<size_t>(std::get<AffineMethod>(plan.method).source);
  for (size_t i = 0; i < seen.size(); ++i) {
    samples[source].push_back(
        {{seen[i].begin(), seen[i].end()}, verdicts[pixel_of(i)] == Verdict::kRight, weight});
  }
}

// The scales and the kinds of given field take turns, to save time.
void ObserveEachWay(ScenePair scene, const fs::path& given, int turn, double weight,
                    Samples& samples) {
  const auto observe = [&](Preset preset) {
    Options options = OptionsFor(scene, preset);
    Observe(scene, options, weight, samples);
    options.scale = turn % 3 == 0 ? 0.3 : 0.5;
    Observe(scene, options, kScaledWeight * weight, samples);
  };
  observe(Preset::kBalanced);
  observe(Preset::kFast);
  Observe(scene, OptionsFor(scene, Preset::kRealtime), weight, samples);
  scene.inputs.initial = OrThrow(LoadField(given / absl::StrCat(turn % 2, ".npy")));
  observe(Preset::kFast);
}

Samples Collect(const fs::path& data, const fs::path& given, Problem problem) {
  Samples samples;
  int turn = 0;
  for (const Suite& suite : kSuites) {
    // The other cameras stay out of the fit, to show how well it carries over.
    if (suite.problem != problem || std::string_view(suite.name).ends_with("-other")) continue;
    const std::vector<std::string> names = OrThrow(suite.ScenesIn(data));
    // Between counting suites equally and counting scenes equally.
    const double weight = 1 / std::sqrt(names.size());
    for (size_t i = 0; i < names.size(); ++i) {
      if (IsHeldOut(i)) continue;
      ObserveEachWay(OrThrow(LoadScene(data, names[i])), given / names[i], turn++, weight, samples);
    }
  }
  return samples;
}

std::string Listed(const std::vector<float>& weights) {
  constexpr size_t kInALine = 8;
  std::string text = "    {";
  for (size_t i = 0; i < weights.size(); ++i) {
    const char* gap = i == 0 ? "" : i % kInALine == 0 ? ",\n     " : ", ";
    absl::StrAppendFormat(&text, "%s%7.3fF", gap, weights[i]);
  }
  return text + "},\n";
}

void Run(const fs::path& data, const fs::path& given, const fs::path& output) {
  constexpr const char* kSources[kMatchSourceCount] = {"careful", "hasty", "given"};
  std::string table;
  PrintHeader("The fit of the confidence", {"Problem", "Matches", "Samples", "Loss"});
  for (const Problem problem : {Problem::kDisparity, Problem::kFlow}) {
    const Samples samples = Collect(data, given, problem);
    table += "  {\n";
    for (size_t source = 0; source < kMatchSourceCount; ++source) {
      const Fit fit = FitLogistic(samples[source]);
      PrintRow({NameOf(problem), kSources[source], absl::StrCat(samples[source].size()),
                Fixed(fit.loss, 3)});
      absl::StrAppend(&table, "    // For ", NameOf(problem), ", from ", kSources[source],
                      " matches.\n", Listed(fit.weights));
    }
    table += "  },\n";
  }
  SaveWeights(output, "confidence", "core/matching/confidence/weights.h",
              "const CueValues kCueWeights[2][kMatchSourceCount]", table);
}

int Main(int argc, char** argv) {
  fs::path data;
  fs::path given;
  fs::path output = FACET_WEIGHTS_DIR;
  const auto declare = [&](CLI::App& app) {
    AddDataFlag(app, data);
    app.add_option("--given", given, "OpenCV's fields. scripts/bench.sh makes them and adds this")
        ->required();
    app.add_option("--output", output, "Write weights.cc here, and not in the source");
  };
  return RunProgram(
      "Fits the confidence. Build again afterwards.", declare, [&] { Run(data, given, output); },
      argc, argv);
}

}  // namespace
}  // namespace facet::bench

int main(int argc, char** argv) { return facet::bench::Main(argc, argv); }
