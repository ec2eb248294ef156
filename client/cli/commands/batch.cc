// `facet batch`: reads a list of pairs, and shares the flags out among its two problems.

#include <algorithm>
#include <iostream>
#include <memory>

#include "absl/strings/str_cat.h"
#include "client/cli/commands/flags.h"
#include "client/cli/run/batch.h"
#include "core/base/status.h"
#include "core/pipeline/option_table.h"

namespace facet {
namespace {

constexpr int kDefaultJobs = 4;
constexpr int kMaxJobs = 256;  // Each is a thread that holds two images and a result.

constexpr char kEpilogue[] =
    R"(A row of LIST is a task, two paths relative to LIST, and an optional name:
  disparity,cones/left.png,cones/right.png,cones
  flow,clip/0001.png,clip/0002.png

DIR/NAME gets the files of `facet disparity` or `facet flow`. A bad pair is reported and the rest go
on. A second run solves only what is missing or has changed.

Examples:
  facet batch pairs.csv -o out --dry-run
  facet batch pairs.csv -o out --regions 16 --max-disparity 64
  facet batch pairs.csv -o out --calibration calib.txt --export npy
  facet batch pairs.csv -o out --server 127.0.0.1:50051 --jobs 16)";

struct BatchFlags {
  Batch batch;
  bool dry_run = false;
  std::optional<int> jobs;
  RunFlags run;
};

absl::StatusOr<BatchList> LoadList(const std::filesystem::path& path) {
  FACET_ASSIGN_OR_RETURN(const std::string bytes, ReadFile(path, kMaxTextBytes));
  absl::StatusOr<BatchList> list = ParseBatchList(bytes);
  if (!list.ok()) return About(path.string(), list.status());
  for (BatchPair& pair : list->pairs) {
    pair.first = path.parent_path() / pair.first;
    pair.second = path.parent_path() / pair.second;
  }
  return list;
}

// Fails if the list has no row for a flag that only `problem` takes.
absl::Status CheckNeeded(const std::string& flag, Problem problem, const BatchList& list) {
  // A bad row may be the one that it was meant for.
  if (std::ranges::count(list.pairs, problem, &BatchPair::problem) > 0 || !list.bad_rows.empty()) {
    return absl::OkStatus();
  }
  return BadInput("USAGE", absl::StrCat(flag, " is for ", NameOf(problem),
                                        ", and the list has no such row; leave it out"));
}

// Gives each problem in the list the flags that belong to it.
absl::Status ShareOut(Batch& batch) {
  Job& common = batch.common;
  if (common.calibrated()) {
    FACET_RETURN_IF_ERROR(
        CheckNeeded(common.camera ? "--camera" : "--calibration", Problem::kDisparity, batch.list));
  }
  FACET_RETURN_IF_ERROR(Load(common));
  std::vector<Job*> jobs;
  for (const BatchPair& pair : batch.list.pairs) {
    if (batch.jobs.contains(pair.problem)) continue;
    Job& job = *jobs.emplace_back(&(batch.jobs[pair.problem] = common));
    job.problem = pair.problem;
    job.options = {};
    if (job.problem == Problem::kDisparity) continue;
    job.calibration.clear();
    job.camera.reset();
    if (job.files.preview_scale && job.files.preview_scale->high <= 0)
      return BadInput("USAGE", "--preview-scale must end above 0, because the list has flow rows");
  }
  for (const OptionSpec& spec : OptionTable()) {
    const std::optional<OptionValue> value = spec.get(common.options);
    if (!value) continue;
    if (spec.problem)
      FACET_RETURN_IF_ERROR(CheckNeeded(FlagName(spec.name), *spec.problem, batch.list));
    for (Job* job : jobs) {
      if (spec.AppliesTo(job->problem)) FACET_RETURN_IF_ERROR(spec.set(job->options, *value));
    }
  }
  return ResolveOnly(jobs);
}

absl::Status PrintPairs(const Batch& batch) {
  for (const BatchPair& pair : batch.list.pairs) {
    std::cout << NameOf(pair.problem) << '\t' << Printable(pair.first) << '\t'
              << Printable(pair.second) << '\t' << Printable(pair.name) << '\n';
  }
  for (const absl::Status& bad_row : batch.list.bad_rows) {
    Say(absl::StrCat("facet: error: ", batch.list_path, ": ", bad_row.message()));
  }
  if (batch.list.bad_rows.empty()) return absl::OkStatus();
  return BadInput("BAD_ROW", "not every row is a pair");
}

absl::Status Run(BatchFlags& flags, const std::stop_token& interrupt) {
  Batch& batch = flags.batch;
  FACET_ASSIGN_OR_RETURN(batch.list, LoadList(batch.list_path));
  FACET_RETURN_IF_ERROR(ShareOut(batch));
  if (flags.dry_run) return PrintPairs(batch);

  batch.at_once = std::min(flags.jobs.value_or(kDefaultJobs), kMaxJobs);
  FACET_ASSIGN_OR_RETURN(const Session session, Session::Open(flags.run, interrupt, batch.at_once));
  return RunBatch(batch, session);
}

}  // namespace

Command DeclareBatch(CLI::App& app) {
  const auto flags = std::make_shared<BatchFlags>();
  Job& job = flags->batch.common;
  app.description("Solve a list of pairs, several at a time")->footer(kEpilogue);
  AddText(app, "LIST", "A CSV or TSV file of pairs", flags->batch.list_path)->required();
  AddText(app, "-o,--output DIR", "Gets a folder of results for each pair (required)", job.output)
      ->required();
  app.add_flag("--dry-run", flags->dry_run, "Print the pairs as they were read, and solve nothing");
  AddCount(app, "--jobs N", "Work on this many pairs at once (default 4)", flags->jobs);
  AddPreviewScale(app, std::nullopt, job);
  AddJobFlags(app, std::nullopt, job);
  AddRunFlags(app, flags->run);
  return [flags](const std::stop_token& interrupt) { return Run(*flags, interrupt); };
}

}  // namespace facet
