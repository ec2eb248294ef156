// `facet batch`: solves a list of pairs, several at a time, and skips those that are done.

#include <algorithm>
#include <atomic>
#include <exception>
#include <iostream>
#include <latch>
#include <limits>
#include <map>
#include <memory>
#include <mutex>
#include <shared_mutex>
#include <sstream>
#include <thread>
#include <variant>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/cli/commands/flags.h"
#include "client/cli/input/text_lists.h"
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

struct Batch {
  std::string list_path;
  CliJob common;  // As the flags give it.
  bool dry_run = false;
  std::optional<int> at_once = kDefaultJobs;
  RunFlags run;
  BatchList list;                  // With paths that can be opened as they are.
  std::map<Problem, CliJob> jobs;  // The share of `common` for each problem in the list.
};

absl::StatusOr<BatchList> LoadList(const std::filesystem::path& path) {
  FACET_ASSIGN_OR_RETURN(const std::string bytes, ReadFile(path, kMaxTextBytes));
  FACET_ASSIGN_OR_RETURN(BatchList list, About(path.string(), ParseBatchList(bytes)));
  for (BatchPair& pair : list.pairs) {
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
  CliJob& common = batch.common;
  if (common.calibrated()) {
    FACET_RETURN_IF_ERROR(
        CheckNeeded(common.camera ? "--camera" : "--calibration", Problem::kDisparity, batch.list));
  }
  FACET_RETURN_IF_ERROR(Load(common));
  std::vector<CliJob*> jobs;
  for (const BatchPair& pair : batch.list.pairs) {
    if (batch.jobs.contains(pair.problem)) continue;
    CliJob& job = *jobs.emplace_back(&(batch.jobs[pair.problem] = common));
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
    for (CliJob* job : jobs) {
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

// It lies beside a pair's result, and lets a later run skip that pair.
struct Stamp {
  std::string fingerprint;
  ColorScale needed;   // What this field would get alone.
  ColorScale painted;  // What its preview has.
};

// FNV-1a. Unlike std::hash and absl::Hash, it is the same in every run and build.
uint64_t Hash(std::string_view bytes) {
  uint64_t hash = 0xCBF29CE484222325;
  for (const unsigned char byte : bytes) hash = (hash ^ byte) * 0x100000001B3;
  return hash;
}

std::ostream& operator<<(std::ostream& text, const std::vector<double>& list) {
  for (const double& number : list) text << (&number == list.data() ? "" : ",") << number;
  return text;
}

// Changes with all that decides the files. It goes by content, so moving the images costs nothing.
std::string Fingerprint(const ServerInfo& solver, const CliJob& job, const Step& step) {
  std::ostringstream text;
  text.precision(std::numeric_limits<double>::max_digits10);
  text << Printable(solver.version + ' ' + solver.build) << ' ' << NameOf(job.problem)
       << absl::StrFormat(" %016x %016x", Hash(step.first.bytes), Hash(step.second.bytes));
  for (const OptionSpec& spec : OptionTable()) {
    if (const std::optional<OptionValue> value = spec.get(job.options)) {
      std::visit([&](const auto& held) { text << ' ' << spec.name << '=' << held; }, *value);
    }
  }
  if (job.mask.given()) text << " mask=" << Hash(job.mask.bytes);
  if (job.problem == Problem::kDisparity) {
    for (const InputFile& file : job.calibration) text << " calibration=" << Hash(file.bytes);
    if (job.calibration_unit) text << " unit=" << static_cast<int>(*job.calibration_unit);
    if (const auto& ids = job.calibration_cameras) text << " cameras=" << absl::StrJoin(*ids, ",");
    if (const auto& c = job.camera) {
      text << " camera=" << c->fx << ',' << c->fy << ',' << c->cx << ',' << c->cy << ','
           << c->baseline;
    }
  }
  text << (job.both ? " both" : "") << (job.files.kitti ? " kitti" : "")
       << (job.files.npy ? " npy" : "") << (job.files.report ? " report" : "");
  if (job.problem == Problem::kDisparity)
    text << (job.files.mesh ? " mesh" : "") << (job.files.map ? " map" : "");
  if (!job.files.only.empty()) text << " only=" << absl::StrJoin(StepNames(job), ",");
  return text.str();
}

// The folder's stamp, if it has this fingerprint.
std::optional<Stamp> FindStamp(const std::filesystem::path& dir, const std::string& fingerprint) {
  std::istringstream text(ReadPlainFile(dir / kBatchStampFile));
  Stamp stamp;
  std::getline(text, stamp.fingerprint);
  text >> stamp.needed.low >> stamp.needed.high >> stamp.painted.low >> stamp.painted.high;
  if (!text || stamp.fingerprint != fingerprint) return std::nullopt;
  return stamp;
}

absl::Status AddStamp(ResultFolder& folder, const Stamp& stamp) {
  // Nine digits read back as the same float.
  return folder.Add(
      kBatchStampFile,
      absl::StrFormat("%s\n%.9g %.9g\n%.9g %.9g\n", stamp.fingerprint, stamp.needed.low,
                      stamp.needed.high, stamp.painted.low, stamp.painted.high));
}

// Trouble that another run may cure outranks bad input, so that a script knows to try again.
// That is the order of the exit statuses, except that those for anything else outrank both.
int Gravity(absl::StatusCode code) {
  const int status = ExitStatus(code);
  return status == 1 || status > 3 ? 4 : status;
}

// Every other pair would only wait for the same answer.
bool DoomsTheRest(const absl::Status& status) {
  return absl::IsUnavailable(status) || absl::StartsWith(ReasonOf(status), "TOKEN_");
}

// No thread works until all have started, so a process at its limits ends before it does anything.
absl::Status RunOnThreads(size_t count, const std::function<void()>& work) {
  std::latch started(1);
  bool all_started = false;
  std::vector<std::jthread> threads;
  std::string cause;
  try {
    while (threads.size() < count) {
      threads.emplace_back([&] {
        started.wait();
        if (all_started) work();
      });
    }
    all_started = true;
  } catch (const std::exception& error) {
    cause = error.what();
  }
  started.count_down();
  if (all_started) return absl::OkStatus();
  return Error(absl::StatusCode::kFailedPrecondition, "THREADS_UNAVAILABLE",
               absl::StrCat("cannot start thread ", threads.size() + 1, " of ", count, ": ", cause,
                            "; lower --jobs, or raise the limits on memory and processes"));
}

// Of every row, since one row's folder may hold another's images.
InputSet BatchInputs(const Batch& batch) {
  std::vector<std::string> paths = {batch.list_path};
  for (const BatchPair& pair : batch.list.pairs)
    paths.insert(paths.end(), {pair.first, pair.second});
  return InputsOf(batch.common, std::move(paths));
}

// Prints each failure as it happens, and returns the gravest one's code.
class Runner {
 public:
  Runner(const Batch& batch, const Session& session) : batch_(batch), session_(session) {}

  absl::Status Run() {
    FACET_RETURN_IF_ERROR(root_.Open());
    FACET_RETURN_IF_ERROR(root_.Check({}));
    for (const absl::Status& bad_row : batch_.list.bad_rows)
      TellError(About(batch_.list_path, bad_row));
    FACET_RETURN_IF_ERROR(ForEachPair([this](size_t i) { return Complete(i); }));
    // Only now is the shared scale known.
    FACET_RETURN_IF_ERROR(ForEachPair([this](size_t i) { return MatchPreview(i); }));
    bar_.Clear();
    std::string counts =
        absl::StrFormat("%d solved, %d already done", solved_.load(), skipped_.load());
    if (failed_ > 0) absl::StrAppendFormat(&counts, ", %d failed", failed_.load());
    if (const size_t left = total_ - solved_ - skipped_ - failed_; left > 0) {
      absl::StrAppendFormat(&counts, ", %d left for the next run", left);
    }
    if (gravest_ == absl::StatusCode::kOk && !session_.quiet()) Say(counts);
    return session_.interrupted() ? absl::CancelledError() : absl::Status(gravest_, counts);
  }

 private:
  // Reports what fails. A pair that is left without a stamp has failed as a whole.
  absl::Status ForEachPair(const std::function<absl::Status(size_t)>& step) {
    std::atomic<size_t> next = 0;
    const auto work = [&] {
      for (size_t i = next++; i < pairs_.size() && !session_.interrupted(); i = next++) {
        absl::Status status;
        try {
          status = step(i);
        } catch (const std::exception& error) {
          status = absl::InternalError(error.what());
        }
        if (status.ok() || session_.interrupted()) continue;
        if (!stamps_[i]) End(i, failed_);
        TellError(About(Subject(pairs_[i]), status));
        if (DoomsTheRest(status)) next = pairs_.size();
      }
    };
    return RunOnThreads(std::min<size_t>(*batch_.at_once, pairs_.size()), work);
  }

  absl::Status Complete(size_t i) {
    const BatchPair& pair = pairs_[i];
    const CliJob& job = batch_.jobs.at(pair.problem);
    Step step = {{pair.first}, {pair.second}};
    FACET_RETURN_IF_ERROR(Load(step.first));
    FACET_RETURN_IF_ERROR(Load(step.second));
    // Asked for each pair, since a server may be upgraded during a long batch.
    FACET_ASSIGN_OR_RETURN(const ServerInfo solver, session_.Solver());
    Stamp stamp = {.fingerprint = Fingerprint(solver, job, step)};
    std::optional<Stamp> earlier;
    {
      // Not held through the solve, so that a killed batch leaves no empty folders.
      const std::shared_lock lock(clip_mutex_);
      ResultFolder folder = FolderOf(pair);
      FACET_RETURN_IF_ERROR(folder.Open());
      earlier = FindStamp(folder.dir(), stamp.fingerprint);
      // A preview of the wrong scale may have nothing to be painted from again.
      if (earlier && job.files.Wants(kPreviewFile) && !CanRepaint(job) &&
          earlier->painted != Share(job, earlier->needed))
        earlier.reset();
      // With a stamp, only the new files can show whether an old one was cut off or edited.
      if (!earlier) FACET_RETURN_IF_ERROR(folder.Check(StepNames(job)));
      if (earlier && FileList::Read(folder.dir()).IsWhole(folder.dir())) {
        stamps_[i] = earlier;
        Share(job, earlier->needed);
        End(i, skipped_);
        return absl::OkStatus();
      }
    }

    FACET_RETURN_IF_ERROR(session_.Solve(
        job, step,
        {.on_progress = [&](const Progress& now) { Advance(i, now.fraction); },
         .on_warning =
             [&](const std::string& text) { bar_.Tell("warning", Subject(pair) + ": " + text); }}));
    // Another replica may have solved than was asked. The first release's results name no version.
    if (const std::string& version = step.result.summary.version;
        !version.empty() && version != solver.version)
      stamp.fingerprint = Fingerprint({.version = version}, job, step);
    stamp.needed = step.NeededScale();
    stamp.painted = Share(job, stamp.needed);
    if (earlier) stamp.painted = earlier->painted;  // The same bytes again.
    FACET_RETURN_IF_ERROR(Write(pair, job, step, stamp));
    stamps_[i] = stamp;
    End(i, solved_);
    return absl::OkStatus();
  }

  absl::Status Write(const BatchPair& pair, const CliJob& job, const Step& step,
                     const Stamp& stamp) {
    ResultFolder folder = FolderOf(pair);
    // A row in the place of a step would leave half a clip.
    if (IsStep(folder.dir())) {
      const std::scoped_lock lock(clip_mutex_);
      FACET_RETURN_IF_ERROR(root_.Replace());
    }
    const std::shared_lock lock(clip_mutex_);
    FACET_RETURN_IF_ERROR(folder.Open());
    // A report is never repainted, so its scale must not depend on the other pairs.
    FACET_ASSIGN_OR_RETURN(const std::vector<std::string> notes,
                           StageStep(folder, job, step, stamp.painted, stamp.needed));
    FACET_RETURN_IF_ERROR(AddStamp(folder, stamp));
    FACET_RETURN_IF_ERROR(folder.Replace());
    for (const std::string& note : notes) bar_.Tell("note", Subject(pair) + ": " + note);
    return absl::OkStatus();
  }

  absl::Status MatchPreview(size_t i) {
    if (!stamps_[i]) return absl::OkStatus();
    const BatchPair& pair = pairs_[i];
    const Stamp& stamp = *stamps_[i];
    const ColorScale scale = Share(batch_.jobs.at(pair.problem), stamp.needed);
    if (stamp.painted == scale) return absl::OkStatus();
    ResultFolder folder = FolderOf(pair);
    FACET_RETURN_IF_ERROR(folder.Open());
    // A reader may have taken it since, or a run into its folder replaced it.
    const FileList list = FileList::Read(folder.dir());
    if (!FindStamp(folder.dir(), stamp.fingerprint) || !list.IsWhole(folder.dir()))
      return absl::OkStatus();
    for (const std::string subfolder : {"", kReverseFolder}) {
      if (!list.files.contains(subfolder + kPreviewFile)) continue;
      FACET_RETURN_IF_ERROR(RepaintPreview(folder, subfolder, pair.problem, scale));
    }
    FACET_RETURN_IF_ERROR(AddStamp(folder, {stamp.fingerprint, stamp.needed, scale}));
    return folder.Amend();
  }

  ResultFolder FolderOf(const BatchPair& pair) const { return {root_.dir() / pair.name, inputs_}; }

  // Widens the problem's shared scale to cover `needed`, and returns the scale to paint with.
  ColorScale Share(const CliJob& job, ColorScale needed) {
    // Without repainting, a shared scale would depend on the order in which the pairs end.
    if (!CanRepaint(job)) return job.files.preview_scale.value_or(needed);
    const std::scoped_lock lock(mutex_);
    ColorScale& scale = scales_.emplace(job.problem, needed).first->second;
    scale = Cover(scale, needed);
    return job.files.preview_scale.value_or(scale);
  }

  std::string Subject(const BatchPair& pair) const {
    return absl::StrCat(batch_.list_path, ": line ", pair.line, " (", pair.name, ")");
  }

  // Without a `fraction`, the pair is no longer under way.
  void Advance(size_t i, std::optional<double> fraction) {
    const std::scoped_lock lock(mutex_);
    running_.erase(i);
    if (fraction) running_[i] = *fraction;
    const size_t ended = solved_ + skipped_ + failed_;
    auto done = static_cast<double>(ended);
    for (const auto& [pair, part] : running_) done += part;
    bar_.Show({.stage = absl::StrFormat("%d of %d pairs", ended, total_),
               .fraction = done / static_cast<double>(total_)});
  }

  void End(size_t i, std::atomic<size_t>& count) {
    ++count;
    Advance(i, std::nullopt);
  }

  void TellError(const absl::Status& status) {
    bar_.Tell("error", std::string(status.message()));
    const std::scoped_lock lock(mutex_);
    if (Gravity(status.code()) > Gravity(gravest_)) gravest_ = status.code();
  }

  const Batch& batch_;
  const Session& session_;
  const std::vector<BatchPair>& pairs_ = batch_.list.pairs;
  const size_t total_ = pairs_.size() + batch_.list.bad_rows.size();
  const InputSet inputs_ = BatchInputs(batch_);
  ResultFolder root_{batch_.common.output, inputs_};
  std::shared_mutex clip_mutex_;  // Keeps all rows out while a clip's steps are deleted.
  std::vector<std::optional<Stamp>> stamps_{pairs_.size()};  // Each belongs to its pair's thread.
  ProgressBar bar_{!session_.quiet()};
  std::atomic<size_t> solved_ = 0;
  std::atomic<size_t> skipped_ = 0;
  std::atomic<size_t> failed_ = batch_.list.bad_rows.size();
  std::mutex mutex_;  // Guards all below.
  std::map<Problem, ColorScale> scales_;
  std::map<size_t, double> running_;
  absl::StatusCode gravest_ = absl::StatusCode::kOk;
};

absl::Status Run(Batch& batch, const std::stop_token& interrupt) {
  FACET_ASSIGN_OR_RETURN(batch.list, LoadList(batch.list_path));
  FACET_RETURN_IF_ERROR(ShareOut(batch));
  if (batch.dry_run) return PrintPairs(batch);

  batch.at_once = std::min(*batch.at_once, kMaxJobs);
  FACET_ASSIGN_OR_RETURN(const Session session,
                         Session::Open(batch.run, interrupt, *batch.at_once));
  return Runner(batch, session).Run();
}

}  // namespace

Command DeclareBatch(CLI::App& app) {
  const auto flags = std::make_shared<Batch>();
  CliJob& job = flags->common;
  app.description("Solve a list of pairs, several at a time")->footer(kEpilogue);
  AddText(app, "LIST", "A CSV or TSV file of pairs", flags->list_path)->required();
  AddText(app, "-o,--output DIR", "Gets a folder of results for each pair (required)", job.output)
      ->required();
  app.add_flag("--dry-run", flags->dry_run, "Print the pairs as they were read, and solve nothing");
  AddCount(app, "--jobs N", "Work on this many pairs at once (default 4)", flags->at_once);
  AddPreviewScale(app, std::nullopt, job);
  AddJobFlags(app, std::nullopt, job);
  AddRunFlags(app, flags->run);
  return [flags](const std::stop_token& interrupt) { return Run(*flags, interrupt); };
}

}  // namespace facet
