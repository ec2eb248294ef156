// The scenes of the paper's Section 5, set up with the parameters in its captions.

#ifndef FACET_BENCH_PAPER_EXPERIMENT_H_
#define FACET_BENCH_PAPER_EXPERIMENT_H_

#include <filesystem>
#include <string>

#include "bench/support/report.h"
#include "bench/support/solve.h"
#include "core/image/grey.h"
#include "core/paper/block_match.h"

namespace facet::bench {

struct PaperScene {
  const char* name;
  double lambda;
  double alpha1;
  double alpha2;
};

inline constexpr PaperScene kPaperScenes[] = {
    {"stereo/venus", 2.5, 0.005, 300},    {"stereo/cones", 0.5, 0.005, 50},
    {"stereo/dolls", 1.5, 0.01, 80},      {"flow/wooden", 0.5, 0.01, 150},
    {"flow/rubberwhale", 0.05, 0.005, 7}, {"flow/hydrangea", 0.15, 0.01, 35}};

struct Experiment {
  std::string name;
  ScenePair scene;
  Options direct;
  Options two_stage;

  // The scene on which the paper tries another first stage, and the picture shows the variations.
  bool IsShowcase() const { return name == "flow/rubberwhale"; }
};

inline Experiment LoadExperiment(const std::filesystem::path& data, const PaperScene& paper) {
  Experiment experiment = {paper.name, OrThrow(LoadScene(data, paper.name))};
  experiment.direct = OptionsFor(experiment.scene, Preset::kPaper);
  experiment.direct.lambda = paper.lambda;
  experiment.two_stage = OptionsFor(experiment.scene, Preset::kTwoStage);
  experiment.two_stage.alpha1 = paper.alpha1;
  experiment.two_stage.alpha2 = paper.alpha2;
  return experiment;
}

inline Field BlockMatchesOf(const ScenePair& scene) {
  Context context;
  const Range range = {scene.problem == Problem::kFlow ? -scene.range : 0, scene.range};
  return MatchBlocks(ToGrey(scene.inputs.first, context), ToGrey(scene.inputs.second, context),
                     {.components = ComponentsOf(scene.problem), .range = range}, context)
      .field;
}

inline std::string ErrorCell(const Field& field, const ScenePair& scene) {
  return scene.truth.empty() ? "no truth" : Score(ErrorOf(field, scene));
}

}  // namespace facet::bench

#endif  // FACET_BENCH_PAPER_EXPERIMENT_H_
