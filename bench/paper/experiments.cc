// Redoes Section 5 of the paper, and tries the extensions that its Section 6 proposes.

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "bench/paper/contact_sheet.h"
#include "bench/paper/experiment.h"
#include "bench/support/peers.h"
#include "bench/support/program.h"
#include "bench/support/report.h"
#include "core/eval/synthetic/boundary_scenes.h"
#include "core/eval/synthetic/degrade.h"
#include "core/matching/flow/flow_match.h"
#include "core/matching/stereo/stereo_match.h"
#include "core/paper/copy.h"
#include "core/pipeline/option_table.h"
#include "core/pipeline/plan.h"

namespace facet::bench {
namespace {

constexpr Degradation kIllumination = {.left_gain = 0.5, .right_gain = 0.9, .offset = 0.1};
constexpr int kBoundarySeeds = 8;
constexpr int kSheetColumns = 4;

template <typename T>
Options With(Options options, std::optional<T> Options::* member, T value) {
  options.*member = value;
  return options;
}

ScenePair StartingFrom(ScenePair scene, Field initial) {
  scene.inputs.initial = std::move(initial);
  return scene;
}

// What the default preset would go on to partition.
Field OwnMatchesOf(const ScenePair& scene) {
  Context context;
  const auto method = std::get<AffineMethod>(MakePlan(scene.problem, {}).method);
  const Image& first = scene.inputs.first;
  const Image& second = scene.inputs.second;
  if (scene.problem == Problem::kFlow)
    return MatchFlow(first, second, {}, method.flow, context).forward.field;
  return MatchStereo(first, second, {0, scene.range}, method.stereo, context).matches.forward.field;
}

Tile TileOf(const Experiment& experiment, const std::string& method, const Result& result) {
  const Field& truth = experiment.scene.truth;
  const ColorScale scale =
      truth.empty() ? ColorScale{0, experiment.scene.range / 2.F} : AutomaticScale(truth);
  return {absl::StrCat(std::filesystem::path(experiment.name).filename().string(), ": ", method),
          RenderPreview(result.field, result.labels, scale)};
}

// Each scene gets a row of the sheet, and the variations share the last one.
struct Pictures {
  std::vector<Tile> scenes;
  std::vector<Tile> variations;
};

void PrintMethods(const std::vector<Experiment>& experiments, Pictures& pictures) {
  PrintHeader("The methods", {"Scene", "Method", "Error", "Regions", "Energy", "ms"});
  for (const Experiment& e : experiments) {
    const auto run = [&](const std::string& method, const ScenePair& scene,
                         const Options& options) {
      const Result result = Solve(scene, options);
      PrintRow({e.name, method, ErrorCell(result.field, scene), absl::StrCat(result.regions.size()),
                Whole(result.summary.energy), Whole(result.summary.solve_ms)});
      return TileOf(e, method, result);
    };
    pictures.scenes.push_back(run("direct", e.scene, e.direct));
    pictures.scenes.push_back(
        run("direct, 8 neighbours", e.scene, With(e.direct, &Options::neighborhood, 8)));
    pictures.scenes.push_back(run("two-stage", e.scene, e.two_stage));
    if (e.IsShowcase()) {
      pictures.variations.push_back(run("two-stage from DeepFlow",
                                        StartingFrom(e.scene, RunDeepFlow(e.scene).field),
                                        e.two_stage));
    }
    pictures.scenes.push_back(run("balanced", e.scene, OptionsFor(e.scene, Preset::kBalanced)));
  }
}

void PrintIterations(const std::vector<Experiment>& experiments) {
  PrintHeader("Iterations", {"Scene", "Regions after 100", "After 300", "Energy after 100",
                             "After 300", "Pixels that move over 0.5 px"});
  for (const Experiment& e : experiments) {
    const Result early = Solve(e.scene, e.direct);
    const Result late = Solve(e.scene, With(e.direct, &Options::iterations, 300));
    PrintRow(
        {e.name, absl::StrCat(early.regions.size()), absl::StrCat(late.regions.size()),
         Whole(early.summary.energy), Whole(late.summary.energy),
         absl::StrFormat("%.1f%%", OrThrow(Evaluate(early.field, late.field)).bad_half_percent)});
  }
}

void PrintStarts(const std::vector<Experiment>& experiments, Pictures& pictures) {
  PrintHeader("Initial values", {"Scene", "Start", "Its error", "Error", "Regions", "Energy"});
  for (const Experiment& e : experiments) {
    if (e.scene.truth.empty()) continue;
    Context context;
    for (const auto& [start, field] :
         {std::pair<std::string, Field>("zero", ZerosLike(e.scene.truth, context)),
          {"NCC", BlockMatchesOf(e.scene)},
          {"facet's matcher", OwnMatchesOf(e.scene)}}) {
      const Result result = Solve(StartingFrom(e.scene, field), e.direct);
      PrintRow({e.name, start, ErrorCell(field, e.scene), ErrorCell(result.field, e.scene),
                absl::StrCat(result.regions.size()), Whole(result.summary.energy)});
      if (e.IsShowcase() && start != "NCC")
        pictures.variations.push_back(TileOf(e, "direct from " + start, result));
    }
  }
}

void PrintBoundaryRow(Problem problem, BoundaryKind kind, bool from_truth) {
  std::vector<double> four;
  std::vector<double> eight;
  for (int seed = 0; seed < kBoundarySeeds; ++seed) {
    ScenePair scene = Render(problem, BoundaryScene(kind, seed));
    scene.range = 4;
    if (from_truth) scene.inputs.initial = scene.truth;
    const Options options = With(OptionsFor(scene, Preset::kPaper), &Options::lambda, 0.15);
    four.push_back(CountMisplaced(Solve(scene, options).field, scene.truth));
    eight.push_back(
        CountMisplaced(Solve(scene, With(options, &Options::neighborhood, 8)).field, scene.truth));
  }
  PrintRow({from_truth ? "the truth" : "NCC", NameOf(problem),
            kind == BoundaryKind::kDisc ? "disc" : "45-degree edge", Whole(Mean(four)),
            Whole(Mean(eight)), Ratio(Mean(eight), Mean(four))});
}

void PrintBoundaries() {
  PrintHeader("Rotation invariance",
              {"Start", "Problem", "Boundary", "Misplaced, 4 neighbours", "8 neighbours", "Ratio"});
  for (const bool from_truth : {true, false}) {
    for (const Problem problem : {Problem::kDisparity, Problem::kFlow}) {
      for (const BoundaryKind kind : {BoundaryKind::kDisc, BoundaryKind::kDiagonal})
        PrintBoundaryRow(problem, kind, from_truth);
    }
  }
}

void PrintIllumination(const std::vector<Experiment>& experiments, Pictures& pictures) {
  PrintHeader("Illumination", {"Scene", "Method", "Brightness, clean", "Brightness, relit",
                               "Robust, clean", "Robust, relit"});
  for (const Experiment& e : experiments) {
    if (e.scene.truth.empty()) continue;
    ScenePair relit = e.scene;
    relit.inputs.second = Degrade(relit.inputs.second, kIllumination);
    for (const auto& [method, options] :
         {std::pair("direct", e.direct), {"two-stage", e.two_stage}}) {
      const Options robust = With(options, &Options::data_term, DataTermKind::kRobust);
      const Result result = Solve(relit, robust);
      PrintRow({e.name, method, ErrorCell(Solve(e.scene, options).field, e.scene),
                ErrorCell(Solve(relit, options).field, e.scene),
                ErrorCell(Solve(e.scene, robust).field, e.scene),
                ErrorCell(result.field, e.scene)});
      if (e.IsShowcase() && options == e.direct)
        pictures.variations.push_back(TileOf(e, "direct, robust, relit", result));
    }
  }
}

void Run(const std::filesystem::path& data, const std::filesystem::path& output) {
  std::filesystem::create_directories(output);
  std::vector<Experiment> experiments;
  for (const PaperScene& paper : kPaperScenes) experiments.push_back(LoadExperiment(data, paper));
  Pictures pictures;
  PrintMethods(experiments, pictures);
  PrintIterations(experiments);
  PrintStarts(experiments, pictures);
  PrintBoundaries();
  PrintIllumination(experiments, pictures);
  std::ranges::move(pictures.variations, std::back_inserter(pictures.scenes));
  WriteContactSheet(pictures.scenes, kSheetColumns, output / "experiments.jpg");
}

}  // namespace
}  // namespace facet::bench

int main(int argc, char** argv) {
  std::filesystem::path output = ".";
  return facet::bench::RunProgram(
      {.summary = "Redoes the paper's experiments, and prints their tables.",
       .flags = {{"--output", "Write experiments.jpg here (default: this folder)", &output}},
       .run = [&output](const std::filesystem::path& data) { facet::bench::Run(data, output); }},
      argc, argv);
}
