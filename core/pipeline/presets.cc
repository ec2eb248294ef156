#include "core/pipeline/presets.h"

#include "core/pipeline/option_table.h"
#include "core/pipeline/validate.h"

namespace facet {
namespace {

Plan PlanOf(Problem problem, Preset preset) {
  const bool flow = problem == Problem::kFlow;
  const Options affine = {
      .preset = preset, .min_region_size = flow ? 100 : 50, .model = ModelKind::kAffine};
  switch (preset) {
    case Preset::kFast:
      return {AffineMethod{.stereo = {.max_whole_range_cells = 4e6, .half_size = true},
                           .flow = {.seed_spacing = 4, .search_rounds = 1, .refinement_rounds = 0},
                           .partition = {.rounds = 1, .reach = 4}},
              affine};
    case Preset::kBalanced:
      return {AffineMethod{.flow = {.seed_spacing = 3, .search_rounds = 1, .refinement_rounds = 3},
                           .partition = {.rounds = 3}},
              affine};
    case Preset::kBest:
      return {AffineMethod{.stereo = {.attempts = 8},
                           .flow = {.seed_spacing = 3, .search_rounds = 4, .refinement_rounds = 9},
                           .partition = {.rounds = 12}},
              affine};
    case Preset::kPaper:
    case Preset::kTwoStage:
      break;
  }
  Options paper = {.preset = preset,
                   .box = !flow,
                   .iterations = 100,
                   .eta = 0.01,
                   .block_size = 7,
                   .median_size = 7,
                   .data_term = DataTermKind::kBrightness};
  if (preset == Preset::kPaper) {
    paper.lambda = flow ? 0.1 : 0.5;
    paper.sigma = 1.05;
    paper.neighborhood = 4;
    return {DirectMethod(), paper};
  }
  paper.alpha1 = 0.005;
  paper.alpha2 = flow ? 7 : 50;
  // This data term is far stiffer than brightness, so the coupling has further to grow.
  paper.sigma = 1.15;
  paper.neighborhood = 8;
  return {TwoStageMethod(), paper};
}

}  // namespace

Plan MakePlan(Problem problem, const Options& options) {
  Plan plan = PlanOf(problem, options.preset.value_or(kDefaultPreset));
  if (options.max_disparity) plan.options.min_disparity = 0;
  for (const OptionSpec& spec : OptionTable()) {
    // A value that `get` gave is always accepted.
    if (const auto value = spec.get(options)) spec.set(plan.options, *value).IgnoreError();
  }
  return plan;
}

}  // namespace facet
