#include <functional>

#include "absl/strings/str_cat.h"
#include "bench/quality/tables.h"
#include "bench/support/peers.h"
#include "bench/support/report.h"
#include "core/eval/map_measures.h"

namespace facet::bench {
namespace {

namespace fs = std::filesystem;

void PrintInitialRow(const fs::path& data, Preset preset, const Suite& suite,
                     const std::string& source,
                     const std::function<Field(const ScenePair&)>& make_field) {
  std::vector<double> before;
  std::vector<double> after;
  std::vector<double> region_counts;
  for (const std::string& name : OrThrow(suite.ScenesIn(data))) {
    ScenePair scene = OrThrow(LoadScene(data, name));
    scene.inputs.initial = make_field(scene);
    const Result result = Solve(scene, OptionsFor(scene, preset));
    before.push_back(ErrorOf(scene.inputs.initial, scene, suite.measure));
    after.push_back(ErrorOf(result.field, scene, suite.measure));
    region_counts.push_back(static_cast<double>(result.regions.size()));
  }
  PrintRow({suite.name, source, Score(Mean(before)), Score(Mean(after)),
            absl::StrCat(Median(region_counts))});
}

}  // namespace

void PrintInitial(const fs::path& data, Preset preset) {
  PrintHeader(Title("Partitioning another method's field", preset),
              {"Suite", "Initial field", "Before", "After", "Median regions"});
  const Suite& stereo = SuiteNamed("stereo-middlebury");
  const Suite& flow = SuiteNamed("flow-middlebury");
  PrintInitialRow(data, preset, stereo, "SGBM HH, with holes", [](const ScenePair& scene) {
    return RunSgbm(scene, SgbmMode::kHh, Holes::kKept).field;
  });
  PrintInitialRow(data, preset, stereo, "SGBM HH, filled",
                  [](const ScenePair& scene) { return RunSgbm(scene, SgbmMode::kHh).field; });
  PrintInitialRow(data, preset, flow, "DeepFlow",
                  [](const ScenePair& scene) { return RunDeepFlow(scene).field; });
  PrintInitialRow(data, preset, flow, "The truth",
                  [](const ScenePair& scene) { return scene.truth; });
}

void PrintWithoutRange(const fs::path& data, Preset preset) {
  PrintHeader(Title("Stereo with no range given", preset), {"Suite", "Measure", "Error"});
  for (const Suite& suite : kSuites) {
    if (suite.problem != Problem::kDisparity) continue;
    std::vector<double> errors;
    for (const std::string& name : OrThrow(suite.ScenesIn(data))) {
      const ScenePair scene = OrThrow(LoadScene(data, name));
      errors.push_back(ErrorOf(Solve(scene, {.preset = preset}).field, scene, suite.measure));
    }
    PrintRow({suite.name, suite.measure_name, Score(Mean(errors))});
  }
}

void PrintMaps(const fs::path& data, Preset preset) {
  PrintHeader(Title("Ranking and occlusion", preset),
              {"Scene", "Confidence ratio", "Occlusion F1"});
  std::vector<double> ratios;
  std::vector<double> f1_scores;
  for (const char* name :
       {"stereo/adirondack", "stereo/cones", "stereo/motorcycle", "stereo/pipes", "stereo/teddy"}) {
    const ScenePair scene = OrThrow(LoadScene(data, name));
    const auto visible = OrThrow(LoadTruthMask(data / name / "nonocc.png"));
    const Result result = Solve(scene, OptionsFor(scene, preset));
    ratios.push_back(OrThrow(ConfidenceRatio(result.field, scene.truth, result.confidence)));
    f1_scores.push_back(OrThrow(OcclusionF1(result.occlusion, visible, scene.truth)));
    PrintRow({name, Score(ratios.back()), Score(f1_scores.back())});
  }
  PrintRow({"Mean", Score(Mean(ratios)), Score(Mean(f1_scores))});
}

}  // namespace facet::bench
