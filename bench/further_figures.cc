#include "bench/further_figures.h"

#include <algorithm>
#include <functional>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "bench/dataset.h"
#include "bench/peers.h"
#include "bench/report.h"
#include "bench/sequence_figures.h"
#include "bench/suites.h"
#include "core/eval/map_measures.h"
#include "core/eval/mask.h"

namespace facet::bench {
namespace {

namespace fs = std::filesystem;

void PrintMovingObjects(const fs::path& data, Preset preset) {
  PrintHeader(Title(absl::StrCat("Moving objects, at most ", kObjectRegions, " regions"), preset),
              {"Clip", "Frames", "IoU"});
  std::vector<double> scores;
  for (const char* clip : kObjectClips) {
    for (int frame = 1; frame <= kStepsInClip; ++frame) {
      const DataScene scene = LoadClipStep(data, clip, frame);
      const auto object = LoadClipObject(data, clip, frame);
      Options options = OptionsFor(scene, preset);
      options.regions = kObjectRegions;
      scores.push_back(OrThrow(MovingObjectIou(Solve(scene, options).labels, object)));
      PrintRow({clip, absl::StrCat(frame, "-", frame + 1), Score(scores.back())});
    }
  }
  PrintRow({"Mean", "", Score(Mean(scores))});
}

void PrintMaps(const fs::path& data, Preset preset) {
  PrintHeader(Title("Confidence and occlusion", preset),
              {"Scene", "Confidence ratio", "Occlusion F1"});
  std::vector<double> ratios;
  std::vector<double> f1_scores;
  for (const char* name :
       {"stereo/adirondack", "stereo/cones", "stereo/motorcycle", "stereo/pipes", "stereo/teddy"}) {
    const DataScene scene = LoadScene(data, name);
    const auto visible = OrThrow(LoadTruthMask(data / name / "nonocc.png"));
    const Result result = Solve(scene, OptionsFor(scene, preset));
    ratios.push_back(OrThrow(ConfidenceRatio(result.field, scene.truth, result.confidence)));
    f1_scores.push_back(OrThrow(OcclusionF1(result.occlusion, visible, scene.truth)));
    PrintRow({name, Score(ratios.back()), Score(f1_scores.back())});
  }
  PrintRow({"Mean", Score(Mean(ratios)), Score(Mean(f1_scores))});
}

void PrintInitialRow(const fs::path& data, Preset preset, const Suite& suite,
                     const std::string& source,
                     const std::function<Field(const DataScene&)>& make_field) {
  std::vector<double> before;
  std::vector<double> after;
  std::vector<double> region_counts;
  for (const std::string& name : suite.scenes) {
    DataScene scene = LoadScene(data, name);
    scene.inputs.initial = make_field(scene);
    const Result result = Solve(scene, OptionsFor(scene, preset));
    before.push_back(suite.Error(scene.inputs.initial, scene.truth));
    after.push_back(suite.Error(result.field, scene.truth));
    region_counts.push_back(static_cast<double>(result.regions.size()));
  }
  PrintRow({suite.name, source, suite.Format(Mean(before)), suite.Format(Mean(after)),
            absl::StrCat(Median(region_counts))});
}

void PrintInitial(const fs::path& data, Preset preset) {
  PrintHeader(Title("Partitioning another method's field", preset),
              {"Suite", "Initial field", "Before", "After", "Median regions"});
  const Suite& stereo = SuiteNamed("stereo-middlebury");
  const Suite& flow = SuiteNamed("flow-middlebury");
  PrintInitialRow(data, preset, stereo, "SGBM HH, with holes", [](const DataScene& scene) {
    return RunSgbm(scene, SgbmMode::kHh, Holes::kKept).field;
  });
  PrintInitialRow(data, preset, stereo, "SGBM HH, filled",
                  [](const DataScene& scene) { return RunSgbm(scene, SgbmMode::kHh).field; });
  PrintInitialRow(data, preset, flow, "DeepFlow",
                  [](const DataScene& scene) { return RunDeepFlow(scene).field; });
  PrintInitialRow(data, preset, flow, "The truth",
                  [](const DataScene& scene) { return scene.truth; });
}

void PrintWithoutRange(const fs::path& data, Preset preset) {
  PrintHeader(Title("Stereo with no range given", preset), {"Suite", "Measure", "Error"});
  for (const Suite& suite : Suites()) {
    if (suite.problem != Problem::kDisparity) continue;
    std::vector<double> errors;
    for (const std::string& name : suite.scenes) {
      const DataScene scene = LoadScene(data, name);
      errors.push_back(suite.Error(Solve(scene, {.preset = preset}).field, scene.truth));
    }
    PrintRow({suite.name, suite.measure_name, suite.Format(Mean(errors))});
  }
}

}  // namespace

const std::vector<FurtherFigure>& FurtherFigures() {
  static const std::vector<FurtherFigure> figures = {
      {.name = "objects", .print = PrintMovingObjects},
      {.name = "maps", .print = PrintMaps},
      {.name = "initial", .print = PrintInitial, .needs_peers = true},
      {.name = "sequences", .print = PrintSequences},
      {.name = "tracks", .print = PrintTracks},
      {.name = "no-range", .print = PrintWithoutRange},
  };
  return figures;
}

}  // namespace facet::bench
