#include <functional>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "bench/quality/tables.h"
#include "bench/support/peers.h"
#include "bench/support/report.h"
#include "core/output/preview.h"
#include "core/pipeline/option_table.h"
#include "core/pipeline/run_solve.h"

namespace facet::bench {
namespace {

// A method, and its figures on one suite.
struct Column {
  std::string name;
  std::function<Result(const ScenePair&)> solve;  // A peer gives only a field and a time.
  std::vector<double> errors;
  std::vector<double> region_counts;  // Empty for a peer.
  double total_ms = 0;
};

using SuiteFigures = std::pair<const Suite*, std::vector<Column>>;

std::vector<Column> ColumnsFor(const AccuracyPlan& plan, Problem problem) {
  std::vector<Column> columns;
  if (!plan.no_peers) {
    for (const Peer& peer : PeersFor(problem)) {
      columns.push_back({peer.name, [peer](const ScenePair& scene) {
                           PeerResult found = peer.run(scene);
                           return Result{.field = std::move(found.field),
                                         .summary = {.solve_ms = found.ms}};
                         }});
    }
  }
  for (const Preset preset : plan.presets) {
    columns.push_back({NameOf(preset), [preset, &plan](const ScenePair& scene) {
                         const Plan usual = MakePlan(scene.problem, OptionsFor(scene, preset));
                         return OrThrow(RunSolve(Tuned(usual, plan.changes), scene.inputs, {}));
                       }});
  }
  return columns;
}

Row WithNames(Row row, const std::vector<Column>& columns) {
  for (const Column& column : columns) row.push_back(column.name);
  return row;
}

// In the truth's colours, so that the methods' pictures of a scene can be compared.
void WritePreview(const std::filesystem::path& path, const Result& result, const Field& truth) {
  Save(path, EncodePng(RenderPreview(result.field, result.labels, AutomaticScale(truth))));
}

// Adds the result to the column, and returns its cell in the scene's row.
std::string Record(const Suite& suite, const Result& result, const ScenePair& scene,
                   Column& column) {
  column.errors.push_back(ErrorOf(result.field, scene, suite.measure));
  column.total_ms += result.summary.solve_ms;
  std::string cell =
      absl::StrFormat("%s, %.0f ms", Score(column.errors.back()), result.summary.solve_ms);
  if (!result.regions.empty()) {
    column.region_counts.push_back(static_cast<double>(result.regions.size()));
    absl::StrAppend(&cell, ", ", result.regions.size(), " regions");
  }
  return cell;
}

SuiteFigures RunSuite(const std::filesystem::path& data, const AccuracyPlan& plan,
                      const Suite& suite) {
  std::vector<Column> columns = ColumnsFor(plan, suite.problem);
  if (plan.scene_rows) {
    PrintHeader(absl::StrCat(suite.name, ": ", suite.measure_name), WithNames({"Scene"}, columns));
  }
  for (const std::string& name : OrThrow(suite.ScenesIn(data))) {
    const ScenePair scene = LoadWithTruth(data, name);
    Row row = {name};
    for (Column& column : columns) {
      const Result result = column.solve(scene);
      row.push_back(Record(suite, result, scene, column));
      if (!plan.previews.empty()) {
        const auto folder = absl::StrReplaceAll(absl::AsciiStrToLower(column.name), {{" ", "-"}});
        WritePreview(plan.previews / folder / (name + ".png"), result, scene.truth);
      }
    }
    if (plan.scene_rows) PrintRow(row);
  }
  if (plan.scene_rows) {
    Row row = {"Summed time"};
    for (const Column& column : columns) row.push_back(absl::StrFormat("%.0f ms", column.total_ms));
    PrintRow(row);
  }
  return {&suite, std::move(columns)};
}

// Over the scenes that are held out, or those that are not, or else all.
void PrintMeans(Row row, const std::vector<Column>& columns, std::optional<bool> held_out = {}) {
  for (const Column& column : columns) {
    std::vector<double> errors;
    for (size_t i = 0; i < column.errors.size(); ++i) {
      if (!held_out || IsHeldOut(i) == held_out) errors.push_back(column.errors[i]);
    }
    row.push_back(errors.empty() ? "no scenes" : Score(Mean(errors)));
  }
  PrintRow(row);
}

void PrintErrors(const std::vector<SuiteFigures>& figures, Problem problem, bool parts) {
  bool started = false;
  for (const auto& [suite, columns] : figures) {
    if (suite->problem != problem) continue;
    if (!std::exchange(started, true)) {
      PrintHeader("Accuracy of the " + NameOf(problem), WithNames({"Suite", "Measure"}, columns));
    }
    PrintMeans({suite->name, suite->measure_name}, columns);
    if (parts) PrintMeans({"- for tuning", ""}, columns, false);
    if (parts) PrintMeans({"- held out", ""}, columns, true);
  }
}

void PrintRegionCounts(const std::vector<SuiteFigures>& figures,
                       const std::vector<Preset>& presets) {
  if (figures.empty()) return;
  Row header = {"Suite"};
  for (const Preset preset : presets) header.push_back(NameOf(preset));
  PrintHeader("Regions in the median scene", header);
  for (const auto& [suite, columns] : figures) {
    Row row = {suite->name};
    for (const Column& column : columns) {
      if (!column.region_counts.empty()) row.push_back(absl::StrCat(Median(column.region_counts)));
    }
    PrintRow(row);
  }
}

}  // namespace

void PrintAccuracy(const std::filesystem::path& data, const AccuracyPlan& plan) {
  std::vector<SuiteFigures> figures;
  figures.reserve(plan.suites.size());
  for (const Suite& suite : plan.suites) figures.push_back(RunSuite(data, plan, suite));
  PrintErrors(figures, Problem::kDisparity, plan.parts);
  PrintErrors(figures, Problem::kFlow, plan.parts);
  PrintRegionCounts(figures, plan.presets);
}

}  // namespace facet::bench
