// Fits the weights of the cues to the confidence, on the lessons.

#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "bench/support/lessons.h"
#include "bench/support/logistic.h"
#include "bench/support/program.h"
#include "core/base/random.h"
#include "core/matching/confidence/cues.h"
#include "core/matching/confidence/weights.h"
#include "core/pipeline/option_table.h"
#include "core/pipeline/run_solve.h"
#include "facet/io.h"
#include "tests/worlds/verdicts.h"

namespace facet::bench {
namespace {

namespace fs = std::filesystem;

constexpr int kSamplesOfASolve = 3000;

// Solves the scene, and samples the pixels that have truth.
void Observe(const ScenePair& scene, const Options& options, double weight,
             std::vector<Sample>& samples) {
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
      VerdictsOf(OrThrow(RunSolve(plan, scene.inputs, {.threads = 1})).field, truth);
  for (size_t i = 0; i < seen.size(); ++i) {
    samples.push_back(
        {{seen[i].begin(), seen[i].end()}, verdicts[pixel_of(i)] == Verdict::kRight, weight});
  }
}

// The presets, the scales and the kinds of given field take turns, to save time.
std::vector<Sample> Collect(const std::vector<Lesson>& lessons, MatchSource source,
                            const fs::path& given) {
  return Gather(lessons.size(), [&](int i) {
    std::vector<Sample> samples;
    const auto& [scene, suite, weight, name] = lessons[i];
    if (source == MatchSource::kRated) {
      Observe(scene, {}, weight, samples);
      Observe(scene, {.preset = i % 2 == 0 ? Preset::kFast : Preset::kRealtime}, weight / 2,
              samples);
      if (i % 4 == 0) Observe(scene, {.scale = i % 8 == 0 ? 0.3 : 0.5}, weight / 2, samples);
    } else if (!name.empty()) {
      ScenePair other = scene;
      other.inputs.initial = OrThrow(LoadField(given / name / absl::StrCat(i % 2, ".npy")));
      Observe(other, {.preset = i % 4 < 2 ? Preset::kFast : Preset::kBalanced}, weight, samples);
    }
    return samples;
  });
}

void Run(const fs::path& data, const fs::path& given, const fs::path& output) {
  std::string table;
  PrintHeader("The fit of the confidence", {"Problem", "Matches", "Loss"});
  for (const Problem problem : {Problem::kDisparity, Problem::kFlow}) {
    const std::vector<Lesson> lessons = LessonsFor(problem, data);
    table += "  {\n";
    for (const MatchSource source : {MatchSource::kRated, MatchSource::kUnrated}) {
      const Fit fit = FitLogistic(Collect(lessons, source, given));
      const char* name = source == MatchSource::kRated ? "rated" : "unrated";
      PrintRow({NameOf(problem), name, Fixed(fit.loss, 3)});
      absl::StrAppend(&table, "    // For ", NameOf(problem), ", from ", name, " matches.\n    ",
                      ListOf(fit.weights), ",\n");
    }
    table += "  },\n";
  }
  SaveWeights(output, "confidence", "core/matching/confidence/weights.h",
              "const CueValues kCueWeights[2][kMatchSourceCount]", table);
}

int Main(int argc, char** argv) {
  fs::path given;
  const auto declare = [&](CLI::App& app) {
    app.add_option("--given", given, "OpenCV's fields. scripts/bench.sh makes them and adds this")
        ->required();
  };
  const auto run = [&](const fs::path& data, const fs::path& output) { Run(data, given, output); };
  return RunFit("Fits the confidence. Build again afterwards.", declare, run, FACET_WEIGHTS_DIR,
                argc, argv);
}

}  // namespace
}  // namespace facet::bench

int main(int argc, char** argv) { return facet::bench::Main(argc, argv); }
