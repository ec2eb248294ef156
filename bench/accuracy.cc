#include "bench/accuracy.h"

#include <functional>
#include <stdexcept>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "bench/dataset.h"
#include "bench/peers.h"
#include "bench/report.h"
#include "core/output/preview.h"
#include "core/output/staged_files.h"
#include "core/pipeline/option_table.h"

namespace facet::bench {
namespace {

// A method, and its figures on one suite.
struct Column {
  std::string name;
  std::function<Result(const DataScene&)> solve;  // A peer gives only a field and a time.
  std::vector<double> errors;
  std::vector<double> region_counts;  // Empty for a peer.
  double total_ms = 0;
};

struct SuiteFigures {
  const Suite* suite;
  std::vector<Column> columns;
};

std::vector<Column> ColumnsFor(const AccuracyPlan& plan, Problem problem) {
  std::vector<Column> columns;
  if (plan.peers) {
    for (const Peer& peer : PeersFor(problem)) {
      columns.push_back({peer.name, [peer](const DataScene& scene) {
                           PeerResult found = peer.run(scene);
                           return Result{.field = std::move(found.field),
                                         .summary = {.solve_ms = found.ms}};
                         }});
    }
  }
  for (const Preset preset : plan.presets) {
    columns.push_back({NameOf(preset), [preset](const DataScene& scene) {
                         return Solve(scene, OptionsFor(scene, preset));
                       }});
  }
  return columns;
}

Row WithNames(Row row, const std::vector<Column>& columns) {
  for (const Column& column : columns) row.push_back(column.name);
  return row;
}

std::string FolderName(const std::string& method) {
  return absl::StrReplaceAll(absl::AsciiStrToLower(method), {{" ", "-"}});
}

// In the truth's colours, so that the methods' pictures of a scene can be compared.
void WritePreview(const std::filesystem::path& path, const Result& result, const Field& truth) {
  StagedFiles files(path.parent_path());
  absl::Status status =
      files.Add(path.filename(),
                EncodePng(RenderPreview(result.field, result.labels, AutomaticScale(truth))));
  if (status.ok()) status = files.Commit();
  if (!status.ok()) throw std::runtime_error(std::string(status.message()));
}

// Adds the result to the column, and returns its cell in the scene's row.
std::string Record(const Suite& suite, const Result& result, const Field& truth, Column& column) {
  column.errors.push_back(suite.Error(result.field, truth));
  column.total_ms += result.summary.solve_ms;
  std::string cell =
      absl::StrFormat("%s, %.0f ms", suite.Format(column.errors.back()), result.summary.solve_ms);
  if (!result.regions.empty()) {
    column.region_counts.push_back(static_cast<double>(result.regions.size()));
    absl::StrAppend(&cell, ", ", result.regions.size(), " regions");
  }
  return cell;
}

SuiteFigures RunSuite(const AccuracyPlan& plan, const Suite& suite) {
  std::vector<Column> columns = ColumnsFor(plan, suite.problem);
  if (plan.scene_rows) {
    PrintHeader(suite.name + ": " + suite.measure_name, WithNames({"Scene"}, columns));
  }
  for (const std::string& name : suite.scenes) {
    const DataScene scene = LoadScene(plan.data, name);
    if (scene.truth.empty()) throw std::runtime_error(name + " has no gt.pfm or gt.flo");
    Row row = {name};
    for (Column& column : columns) {
      const Result result = column.solve(scene);
      row.push_back(Record(suite, result, scene.truth, column));
      if (!plan.previews.empty()) {
        WritePreview(plan.previews / FolderName(column.name) / (name + ".png"), result,
                     scene.truth);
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

void PrintErrors(const std::vector<SuiteFigures>& figures, Problem problem) {
  bool started = false;
  for (const auto& [suite, columns] : figures) {
    if (suite->problem != problem) continue;
    if (!std::exchange(started, true)) {
      PrintHeader("Accuracy of the " + NameOf(problem), WithNames({"Suite", "Measure"}, columns));
    }
    Row row = {suite->name, suite->measure_name};
    for (const Column& column : columns) row.push_back(suite->Format(Mean(column.errors)));
    PrintRow(row);
  }
}

void PrintRegionCounts(const std::vector<SuiteFigures>& figures,
                       const std::vector<Preset>& presets) {
  if (figures.empty() || presets.empty()) return;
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

void PrintAccuracy(const AccuracyPlan& plan) {
  std::vector<SuiteFigures> figures;
  figures.reserve(plan.suites.size());
  for (const Suite& suite : plan.suites) figures.push_back(RunSuite(plan, suite));
  PrintErrors(figures, Problem::kDisparity);
  PrintErrors(figures, Problem::kFlow);
  PrintRegionCounts(figures, plan.presets);
}

}  // namespace facet::bench
