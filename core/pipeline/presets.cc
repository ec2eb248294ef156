#include "core/pipeline/presets.h"

#include <variant>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

namespace facet {
namespace {

// Flow is finer than disparity but has larger jumps, and its holes are filled with more care. Its
// misfit is mostly motion that is not rigid, whereas in stereo it is shape, which earns regions.
constexpr PartitionTuning kFlowEnergy = {.lambda = 5,
                                         .edge_floor = 0.15F,
                                         .edge_knee = 2,
                                         .crease_price = 0.15F,
                                         .jump_price = 0.8F,
                                         .half_jump = 4,
                                         .knee = 0.15F,
                                         .cap = 6,
                                         .guess = 0.07F,
                                         .near_price = 0,
                                         .unlikeness = 1,
                                         .gradient_price = 0.26F,
                                         .max_gradient_cost = 0.5F,
                                         .color_price = 0.02F,
                                         .max_color_cost = 0.7F,
                                         .vertical_share = 0.5F,
                                         .contrast_leeway = 0,
                                         .hidden_cost = 0.57F,
                                         .outside_cost = 0.4F,
                                         .noise_share = 0,
                                         .conflict = 0,
                                         .palette_price = 0.5F,
                                         .fit_reach = 1,
                                         .hold = 0.15F,
                                         .merge_share = 0.6,
                                         .sacrifice = Sacrifice::kLeastLikelihood};

// The caller's field may be exact, and the views unaligned, so the images get little say.
PartitionTuning ForGivenField(PartitionTuning tuning, Problem problem) {
  const bool flow = problem == Problem::kFlow;
  tuning.lambda = flow ? 3 : 10;
  tuning.knee = flow ? 0.1F : 0.35F;
  tuning.cap = 2;
  tuning.guess = 0.04F;
  tuning.unlikeness = 0.5F;
  tuning.conflict = tuning.palette_price = 0.1F;
  return tuning;
}

// Fewer seeds and motions for flow, and one short round of partitioning.
void Hasten(AffineMethod& method) {
  method.flow = {
      .seed_spacing = 4, .refinement_rounds = 0, .proposal_divisor = 8, .neighbours = 14};
  method.partition.rounds = method.partition.passes = 1;
  method.partition.reach = 2;
  method.partition.noise_share = 0;
  method.partition.conflict *= 0.75F;
}

struct ValueText {
  std::string operator()(bool on) const { return on ? "on" : "off"; }
  std::string operator()(const std::vector<double>& list) const { return absl::StrJoin(list, ","); }
  std::string operator()(const auto& other) const { return absl::StrCat(other); }
};

std::string TextOf(const OptionValue& value) { return std::visit(ValueText(), value); }

}  // namespace

Options DefaultsOf(Preset preset, Problem problem) {
  const bool flow = problem == Problem::kFlow;
  if (!IsPaperPreset(preset))
    return {.preset = preset, .min_region_size = flow ? 100 : 50, .model = ModelKind::kAffine};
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
    return paper;
  }
  paper.alpha1 = 0.005;
  paper.alpha2 = flow ? 7 : 50;
  // This data term is far stiffer than brightness, so the coupling has further to grow.
  paper.sigma = 1.15;
  paper.neighborhood = 8;
  return paper;
}

AffineMethod AffineMethodOf(Preset preset, Problem problem, bool given) {
  AffineMethod method;
  if (problem == Problem::kFlow) method.partition = kFlowEnergy;
  if (given) method.partition = ForGivenField(method.partition, problem);
  const bool flow = problem == Problem::kFlow;
  if (preset == Preset::kFast) {
    Hasten(method);
    // A given field may be exact.
    if (!given) method.haste = {.side = 640, .least_scale = flow ? 0.875 : 0.6};
    method.stereo.max_whole_range_cells = 2e6;
    method.stereo.survey_cells = 3e6;
    method.stereo.smoothness = 1.1F;
    method.stereo.own_odds = 0.98F;
    method.stereo.sure_odds = 2.89739F;
    if (!flow && !given) method.partition.lambda *= 0.95;
    method.flow.last_sweeps = 1;
    method.flow.max_lookup_pixels = 200'000;
    method.flow.proposals = 100;
    method.flow.smoothness = 0.9F;
  } else if (preset == Preset::kRealtime) {
    Hasten(method);
    method.haste = {.side = 352, .least_scale = flow ? 0.44 : 0.36, .most_pixels = 130'000};
    method.stereo.max_whole_range_cells = 1e6;
    method.stereo.glance_cells = method.stereo.survey_cells = 6e5;
    method.stereo.slack = 1;
    method.stereo.own_odds = 0.49F;
    method.stereo.sure_odds = 2.976F;
    method.flow.max_lookup_pixels = 30'000;
    method.flow.relaxation_sweeps = 4;
    method.flow.proposals = 40;
    // A pixel of this grid is two or three of the result's, so smaller groups and misses matter.
    method.flow.min_island_weight = 8;
    method.flow.smoothness = 0.6F;
    if (!flow) {
      method.partition.lambda *= 0.8925;
      method.partition.knee *= 0.75F;
      method.partition.cap *= 0.75F;
    }
  } else if (preset == Preset::kBest) {
    method.flow = {.search_rounds = 2,
                   .last_sweeps = 4,
                   .relaxation_sweeps = 8,
                   .proposals = 200,
                   .sharing_rounds = 3,
                   .rematches = 1};
    if (flow && !given) {
      method.looks = {{1}, {1, true}, {0.7}, {0.5}};
      method.partition.lambda = 6;
      method.partition.knee = 0.1F;
      // Fast motions differ by more, and a smaller size loses what is small.
      method.vote = {.tolerance = 2,
                     .relative_tolerance = 0.1F,
                     .size_lead = 0.8F,
                     .dissent = 0.5F,
                     .half_trust = 2,
                     .lambda_share = 1.2F};
    } else if (!given) {
      method.looks = {{1},    {1, true},        {0.7},          {0.5}, {0.7, true},
                      {0.35}, {1, false, 0.6F}, {1, true, 1.6F}};
      method.partition.lambda = 6.5;  // What a vote agrees on has been smoothed once already.
    }
  }
  // Stereo matches flow only between the frames of a clip, for which none of the above holds.
  if (!flow) method.flow = kClipMatching;
  if (!flow && preset == Preset::kRealtime) method.flow.max_lookup_pixels = 0;
  return method;
}

std::string HelpOf(const OptionSpec& spec, std::optional<Problem> problem) {
  const auto default_of = [&](Preset preset) -> std::string {
    const auto value = [&](Problem other) {
      return spec.get(DefaultsOf(preset, problem.value_or(other)));
    };
    const std::optional<OptionValue> disparity = value(Problem::kDisparity);
    const std::optional<OptionValue> flow = value(Problem::kFlow);
    if (!disparity || !flow) return "";
    if (disparity == flow) return TextOf(*flow);
    return absl::StrCat(TextOf(*disparity), " for disparity, ", TextOf(*flow), " for flow");
  };
  const Preset first = spec.AppliesTo(kDefaultPreset) ? kDefaultPreset : spec.presets.front();
  const std::string usual = default_of(first);
  if (usual.empty()) return spec.help;
  std::string help = absl::StrCat(spec.help, " (default ", usual);
  for (const Preset preset : spec.presets) {
    if (default_of(preset) != usual)
      absl::StrAppend(&help, "; ", NameOf(preset), ": ", default_of(preset));
  }
  return help + ")";
}

}  // namespace facet
