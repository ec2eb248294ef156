// Lists the tuned values, or scores the suites with some of them changed, without a rebuild.

#include <algorithm>
#include <iostream>
#include <stdexcept>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "bench/support/lessons.h"
#include "bench/support/program.h"
#include "core/pipeline/option_table.h"
#include "core/pipeline/run_solve.h"
#include "nlohmann/json.hpp"

// The structured binding does not compile unless the list has every member.
#define FACET_NAME_MEMBERS(Type, ...)                                  \
  NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Type, __VA_ARGS__)                \
  [[maybe_unused]] constexpr auto kAllOf##Type = [](const Type& all) { \
    [[maybe_unused]] const auto& [__VA_ARGS__] = all;                  \
  };

namespace facet {

FACET_NAME_MEMBERS(StereoTuning, max_whole_range_cells, glance_cells, survey_cells, slack,
                   smoothness, gradient_x_gain, gradient_y_gain, max_gradient_x_cost,
                   max_gradient_y_cost, max_color_cost, outside_cost, step_price, jump_price,
                   jump_share_at_edges, trust_of_tie, trust_for_lead, typical_residual,
                   most_rejected, own_odds, ahead_odds, half_ahead, blend_reach, hopeless_odds,
                   sure_odds, level_doubt, repeat_share, pool_tolerance, sensor_noise,
                   noise_for_detail, row_noise)
FACET_NAME_MEMBERS(FlowTuning, seed_spacing, search_rounds, last_sweeps, max_lookup_pixels,
                   refinement_rounds, relaxation_sweeps, proposals, proposal_divisor,
                   sharing_rounds, rematches, lookup_margin, noise_cost, min_distinctness,
                   min_island_weight, coarse_weight, edge_length, neighbours, reach, min_evidence,
                   lone_weight, max_overrule, dissent_cost, sure_weight, moving_cost, hidden_cost,
                   outside_cost, jump_cost, seam_length, blur, colour_weight, smoothness,
                   noise_gradient, noise_curvature, data_knee, slope_knee, edge_contrast,
                   median_colour_scale, max_adopted_cost, adoption_margin, noise_level,
                   relative_noise, shift_tolerance, half_support)
FACET_NAME_MEMBERS(PartitionTuning, rounds, passes, reach, lambda, edge_floor, edge_knee,
                   crease_price, jump_price, half_jump, model_price, knee, cap, guess, near_price,
                   unlikeness, gradient_price, max_gradient_cost, color_price, max_color_cost,
                   vertical_share, contrast_leeway, level_leeway, hidden_cost, hidden_surcharge,
                   outside_cost, noise_share, conflict, palette_price, palette_knee, stiffness,
                   guess_in_fit, fit_reach, inertia, hold, merge_share, obstacle_share, blank_price,
                   first_merge_share, sacrifice)
FACET_NAME_MEMBERS(VoteTuning, tolerance, relative_tolerance, doubt, least_weight, size_lead,
                   dissent, half_trust, lambda_share, match_size)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(AffineMethod, stereo, flow, vote, partition)

namespace bench {
namespace {

using Json = nlohmann::json;

// Returns what the value should have been, or null if it can replace the old one.
const char* Objection(const std::string& name, const Json& old, const Json& value) {
  // Not 0, since many of them divide.
  if (old.is_number_float())
    return value.is_number() && value >= 1e-6 && value <= 1e9 ? nullptr : "a number, 1e-6 to 1e9";
  const auto within = [&](int min, int max) {
    return value.is_number_integer() && value >= min && value <= max;
  };
  if (name == "partition.sacrifice") return within(0, 1) ? nullptr : "0 (energy) or 1 (likelihood)";
  if (name == "flow.seed_spacing" || name == "flow.neighbours" || name == "flow.proposal_divisor" ||
      name == "partition.rounds")
    return within(1, 255) ? nullptr : "a whole number from 1 to 255";
  if (name.ends_with("_pixels"))
    return within(0, 1'000'000'000) ? nullptr : "a whole number from 0 to 1e9";
  return within(0, 255) ? nullptr : "a whole number from 0 to 255";
}

// Each change is like "stereo.jump_price=70". Throws if one of them cannot be made.
Plan Tuned(Plan plan, const std::vector<std::string>& changes) {
  auto* method = std::get_if<AffineMethod>(&plan.method);
  for (const std::string& change : changes) {
    if (method == nullptr) throw std::invalid_argument("--tune is not for the paper's presets");
    const std::pair<std::string, std::string> sides =
        absl::StrSplit(change, absl::MaxSplits('=', 1));
    const auto& [name, text] = sides;
    Json values = Json(*method).flatten();
    const auto old = values.find("/" + absl::StrReplaceAll(name, {{".", "/"}, {"/", "."}}));
    if (old == values.end())
      throw std::invalid_argument("no tuned value is named '" + name + "'; see --list-tuning");
    const Json value = Json::parse(text, nullptr, /*allow_exceptions=*/false);
    if (const char* wanted = Objection(name, *old, value))
      throw std::invalid_argument(absl::StrCat(name, " takes ", wanted, ", not '", text, "'"));
    *old = value;
    values.unflatten().get_to(*method);
  }
  return plan;
}

void PrintTuning(const std::vector<Preset>& presets, const std::vector<std::string>& changes) {
  for (const Problem problem : {Problem::kDisparity, Problem::kFlow}) {
    Row header = {"Name"};
    std::vector<Json> columns;
    for (const Preset preset : presets) {
      const Plan plan = Tuned(MakePlan(problem, {.preset = preset}), changes);
      if (!std::holds_alternative<AffineMethod>(plan.method))
        throw std::invalid_argument("--list-tuning is not for the paper's presets");
      header.push_back(NameOf(preset));
      columns.emplace_back(std::get<AffineMethod>(plan.method));
    }
    PrintHeader("Tuning of the " + NameOf(problem), header);
    for (const char* stage : {problem == Problem::kFlow ? "flow" : "stereo", "vote", "partition"}) {
      for (const auto& member : columns.front()[stage].items()) {
        Row row = {absl::StrCat(stage, ".", member.key())};
        for (const Json& column : columns) {
          const Json& value = column[stage][member.key()];
          row.push_back(value.is_number() ? absl::StrCat(value.get<double>()) : value.dump());
        }
        PrintRow(row);
      }
    }
  }
}

// Mean errors: of all scenes, of those to tune on, and of every third, to check a gain on.
void PrintErrors(const std::filesystem::path& data, const Suite& suite, const Plan& plan) {
  const std::vector<std::string> names = OrThrow(suite.ScenesIn(data));
  double sums[2] = {};
  double counts[2] = {};
  for (size_t i = 0; i < names.size(); ++i) {
    const ScenePair scene = OrThrow(LoadScene(data, names[i]));
    const Field field = OrThrow(RunSolve(plan, scene.inputs, {})).field;
    const int part = IsHeldOut(i) ? 1 : 0;
    sums[part] += OrThrow(Evaluate(field, scene.truth)).*suite.measure;
    ++counts[part];
  }
  PrintRow({suite.name, suite.measure_name, Fixed((sums[0] + sums[1]) / (counts[0] + counts[1]), 3),
            Fixed(sums[0] / counts[0], 3), counts[1] > 0 ? Fixed(sums[1] / counts[1], 3) : ""});
}

// For bench/optimise.py. Prints the tuned values and the lessons' weights. Then answers each line
// of trials, which are a lesson's number and some changes, with their errors and counts of regions.
void Serve(const std::filesystem::path& data, const Plan& plan) {
  const std::vector<Lesson> lessons = LessonsFor(plan.problem, data);
  Json start = {{"tuning", std::get<AffineMethod>(plan.method)}};
  for (const Lesson& lesson : lessons) start["weights"].push_back(lesson.weight);
  std::cout << start << '\n' << std::flush;
  for (std::string line; std::getline(std::cin, line);) {
    const std::vector<std::pair<int, Row>> trials = Json::parse(line);
    std::vector<std::pair<double, size_t>> scores(trials.size());
    Context().ParallelFor(std::ssize(trials), [&](int i) {
      const Lesson& lesson = lessons.at(trials[i].first);
      const Result result =
          OrThrow(RunSolve(Tuned(plan, trials[i].second), lesson.scene.inputs, {.threads = 1}));
      scores[i] = {OrThrow(Evaluate(result.field, lesson.scene.truth)).*lesson.suite->measure,
                   result.regions.size()};
    });
    std::cout << Json(scores) << '\n' << std::flush;
  }
}

int Main(int argc, char** argv) {
  std::filesystem::path data;
  Row suites;
  for (const Suite& suite : kSuites) suites.emplace_back(suite.name);
  Row names = {"realtime", "fast", "balanced", "best"};
  Row changes;
  bool list = false;
  std::string serve;
  const auto declare = [&](CLI::App& app) {
    AddDataFlag(app, data);
    app.option_defaults()->delimiter(',');
    app.add_option("--suite", suites, "Run only these suites")->check(CLI::IsMember(suites));
    app.add_option("--preset", names, "Run only these")->check(CLI::IsMember(PresetNames()));
    app.add_option("--tune", changes, "Make changes like stereo.jump_price=70");
    app.add_flag("--list-tuning", list, "Only print the tuned values");
    app.add_option("--serve", serve, "For bench/optimise.py")
        ->check(CLI::IsMember({"stereo", "flow"}));
  };
  const auto run = [&] {
    std::vector<Preset> presets(names.size());
    std::ranges::transform(names, presets.begin(), PresetNamed);
    if (list) return PrintTuning(presets, changes);
    const Problem problem = serve == "flow" ? Problem::kFlow : Problem::kDisparity;
    if (!serve.empty())
      return Serve(data, Tuned(MakePlan(problem, {.preset = presets.front()}), changes));
    for (const Preset preset : presets) {
      PrintHeader(NameOf(preset), {"Suite", "Measure", "Error", "To tune on", "To check on"});
      for (const std::string& name : suites) {
        const Suite& suite = SuiteNamed(name);
        PrintErrors(data, suite, Tuned(MakePlan(suite.problem, {.preset = preset}), changes));
      }
    }
  };
  return RunProgram("Scores the suites under changed tuning.", declare, run, argc, argv);
}

}  // namespace
}  // namespace bench
}  // namespace facet

int main(int argc, char** argv) { return facet::bench::Main(argc, argv); }
