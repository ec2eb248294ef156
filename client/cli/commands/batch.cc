#include <algorithm>
#include <filesystem>
#include <iostream>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>

#include "absl/strings/str_cat.h"
#include "client/cli/batch/batch_list.h"
#include "client/cli/batch/batch_runner.h"
#include "client/cli/console/terminal.h"
#include "client/cli/pair/pair_job.h"
#include "client/cli/pair/session.h"
#include "client/cli/parsing/arguments.h"
#include "client/cli/parsing/command.h"
#include "client/cli/parsing/extra_flags.h"
#include "core/base/status.h"
#include "core/io/file.h"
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
  std::string list;
  std::string output;
  bool dry_run = false;
  std::optional<int> jobs;
  std::optional<ColorScale> preview_scale;
  Options options;
  Extras extras;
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

// Gives each problem in the list the options that belong to it.
absl::StatusOr<std::map<Problem, Options>> ShareOut(const Options& given, const BatchList& list) {
  std::map<Problem, Options> shares;
  for (const BatchPair& pair : list.pairs) shares.try_emplace(pair.problem);
  for (const OptionSpec& spec : OptionTable()) {
    const std::optional<OptionValue> value = spec.get(given);
    if (!value) continue;
    if (spec.problem) FACET_RETURN_IF_ERROR(CheckNeeded(FlagName(spec.name), *spec.problem, list));
    for (auto& [problem, options] : shares) {
      if (spec.AppliesTo(problem)) FACET_RETURN_IF_ERROR(spec.set(options, *value));
    }
  }
  return shares;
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

absl::Status Run(const BatchFlags& flags, const std::stop_token& interrupt) {
  Batch batch = {.list_path = flags.list,
                 .output = flags.output,
                 .extras = flags.extras,
                 .preview_scale = flags.preview_scale,
                 .jobs = std::min(flags.jobs.value_or(kDefaultJobs), kMaxJobs),
                 .quiet = flags.run.quiet};
  FACET_ASSIGN_OR_RETURN(batch.list, LoadList(flags.list));
  FACET_ASSIGN_OR_RETURN(batch.options, ShareOut(flags.options, batch.list));
  if (batch.preview_scale && batch.preview_scale->high <= 0 &&
      batch.options.contains(Problem::kFlow)) {
    return BadInput("USAGE", "--preview-scale must end above 0, because the list has flow rows");
  }
  if (batch.extras.calibrated()) {
    FACET_RETURN_IF_ERROR(CheckNeeded(batch.extras.camera ? "--camera" : "--calibration",
                                      Problem::kDisparity, batch.list));
  }
  FACET_RETURN_IF_ERROR(LoadExtras(flags.options, batch.extras));
  std::set<std::string> possible;
  for (const auto& [problem, options] : batch.options)
    possible.merge(PossibleNames({problem, options}, batch.extras));
  // With no pair there are only bad rows to report.
  if (!possible.empty()) FACET_RETURN_IF_ERROR(ResolveOnly(possible, batch.extras));
  if (flags.dry_run) return PrintPairs(batch);

  FACET_ASSIGN_OR_RETURN(const Session session, Session::Open(flags.run, interrupt, batch.jobs));
  return RunBatch(batch, session, interrupt);
}

}  // namespace

Command BatchCommand() {
  const auto flags = std::make_shared<BatchFlags>();
  Command command = {
      .name = "batch",
      .summary = "Solve a list of pairs, several at a time",
      .epilogue = kEpilogue,
      .arguments = {TextArgument(
                        {.names = "LIST", .help = "A CSV or TSV file of pairs", .required = true},
                        flags->list),
                    TextArgument({.names = "-o,--output",
                                  .value_name = "DIR",
                                  .help = "Gets a folder of results for each pair (required)",
                                  .required = true},
                                 flags->output),
                    SwitchArgument(
                        {"--dry-run", "", "Print the pairs as they were read, and solve nothing"},
                        flags->dry_run),
                    CountArgument({"--jobs", "N", "Work on this many pairs at once (default 4)"},
                                  flags->jobs),
                    PreviewScaleArgument(std::nullopt, flags->preview_scale)},
      .run = [flags](const std::stop_token& interrupt) { return Run(*flags, interrupt); }};
  AddExtraFlags(std::nullopt, flags->extras, command.arguments);
  AddOptionFlags(std::nullopt, flags->options, command.arguments);
  AddRunFlags(flags->run, command.arguments);
  return command;
}

}  // namespace facet
