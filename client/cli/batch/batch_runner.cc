#include "client/cli/batch/batch_runner.h"

#include <algorithm>
#include <atomic>
#include <exception>
#include <functional>
#include <latch>
#include <mutex>
#include <shared_mutex>
#include <thread>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/cli/batch/batch_folder.h"
#include "client/cli/batch/batch_report.h"
#include "client/cli/pair/repaint.h"
#include "core/base/status.h"

namespace facet {
namespace {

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
  return InputsOf(batch.extras, std::move(paths));
}

class Runner {
 public:
  Runner(const Batch& batch, const Session& session, std::stop_token interrupt)
      : batch_(batch),
        pairs_(batch.list.pairs),
        session_(session),
        interrupt_(std::move(interrupt)),
        report_(pairs_.size() + batch.list.bad_rows.size(), batch.quiet),
        stamps_(pairs_.size()) {}

  absl::Status Run() {
    FACET_RETURN_IF_ERROR(root_.Open());
    FACET_RETURN_IF_ERROR(root_.Check({}));
    for (const absl::Status& bad_row : batch_.list.bad_rows) {
      report_.TellError(About(batch_.list_path, bad_row));
      report_.Failed(0);
    }
    FACET_RETURN_IF_ERROR(ForEachPair([this](size_t i) { return Complete(i); }));
    // Only now is the shared scale known.
    FACET_RETURN_IF_ERROR(ForEachPair([this](size_t i) { return MatchPreview(i); }));
    const absl::Status outcome = report_.Close();
    return interrupt_.stop_requested() ? absl::CancelledError() : outcome;
  }

 private:
  // Reports what fails. A pair that is left without a stamp has failed as a whole.
  absl::Status ForEachPair(const std::function<absl::Status(size_t)>& step) {
    std::atomic<size_t> next = 0;
    const auto work = [&] {
      for (size_t i = next++; i < pairs_.size() && !interrupt_.stop_requested(); i = next++) {
        absl::Status status;
        try {
          status = step(i);
        } catch (const std::exception& error) {
          status = absl::InternalError(error.what());
        }
        if (status.ok() || interrupt_.stop_requested()) continue;
        if (!stamps_[i]) report_.Failed(pairs_[i].line);
        report_.TellError(About(Subject(pairs_[i]), status));
        if (DoomsTheRest(status)) next = pairs_.size();
      }
    };
    return RunOnThreads(std::min<size_t>(batch_.jobs, pairs_.size()), work);
  }

  absl::Status Complete(size_t i) {
    const BatchPair& pair = pairs_[i];
    PairJob job = {pair.problem, batch_.options.at(pair.problem), {pair.first}, {pair.second}};
    FACET_RETURN_IF_ERROR(job.first.Read());
    FACET_RETURN_IF_ERROR(job.second.Read());
    // Asked for each pair, since a server may be upgraded during a long batch.
    FACET_ASSIGN_OR_RETURN(const ServerInfo solver, session_.Solver());
    Stamp stamp = {.fingerprint = Fingerprint(solver, job, batch_.extras)};
    std::optional<Stamp> earlier;
    {
      // Not held through the solve, so that a killed batch leaves no empty folders.
      const std::shared_lock lock(clip_mutex_);
      ResultFolder folder = FolderOf(pair);
      FACET_RETURN_IF_ERROR(folder.Open());
      earlier = FindStamp(folder.dir(), stamp.fingerprint);
      if (earlier && HasStuckPreview(pair.problem, *earlier)) earlier.reset();
      // With a stamp, only the new files can show whether an old one was cut off or edited.
      if (!earlier) FACET_RETURN_IF_ERROR(folder.Check(PairNames(job, batch_.extras)));
      if (earlier && FileList::Read(folder.dir()).IsWhole(folder.dir())) {
        stamps_[i] = earlier;
        Share(pair.problem, earlier->needed);
        report_.Skipped(pair.line);
        return absl::OkStatus();
      }
    }

    FACET_ASSIGN_OR_RETURN(const PairResults results, Solve(pair, job));
    // Another replica may have solved than was asked. The first release's results name no version.
    if (const std::string& version = results.main.summary.version;
        !version.empty() && version != solver.version)
      stamp.fingerprint = Fingerprint({.version = version}, job, batch_.extras);
    stamp.needed = results.NeededScale();
    stamp.painted = Share(pair.problem, stamp.needed);
    if (earlier) stamp.painted = earlier->painted;  // The same bytes again.
    FACET_RETURN_IF_ERROR(Write(pair, job, results, stamp));
    stamps_[i] = stamp;
    report_.Solved(pair.line);
    return absl::OkStatus();
  }

  absl::Status Write(const BatchPair& pair, const PairJob& job, const PairResults& results,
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
    FACET_ASSIGN_OR_RETURN(
        const WrittenFiles written,
        StagePair(folder, job, batch_.extras, results, stamp.painted, stamp.needed));
    FACET_RETURN_IF_ERROR(AddStamp(folder, stamp));
    FACET_RETURN_IF_ERROR(folder.Replace());
    for (const std::string& note : written.notes) Tell("note", pair, note);
    return absl::OkStatus();
  }

  absl::StatusOr<PairResults> Solve(const BatchPair& pair, const PairJob& job) {
    return SolvePair(
        job, batch_.extras, session_,
        {.on_progress = [&](const Progress& now) { report_.Advance(pair.line, now.fraction); },
         .on_warning = [&](const std::string& text) { Tell("warning", pair, text); }});
  }

  absl::Status MatchPreview(size_t i) {
    if (!stamps_[i]) return absl::OkStatus();
    const BatchPair& pair = pairs_[i];
    const Stamp& stamp = *stamps_[i];
    const ColorScale scale = Share(pair.problem, stamp.needed);
    if (stamp.painted == scale) return absl::OkStatus();
    ResultFolder folder = FolderOf(pair);
    FACET_RETURN_IF_ERROR(folder.Open());
    // A reader may have taken it since, or a run into its folder replaced it.
    const FileList list = FileList::Read(folder.dir());
    if (!FindStamp(folder.dir(), stamp.fingerprint) || !list.IsWhole(folder.dir()))
      return absl::OkStatus();
    for (const std::string subfolder : {"", kReverseFolder}) {
      if (!list.files.contains(subfolder + kPreviewFile)) continue;
      FACET_RETURN_IF_ERROR(RepaintPreview(folder, subfolder, pair.problem, stamp.painted, scale));
    }
    FACET_RETURN_IF_ERROR(AddStamp(folder, {stamp.fingerprint, stamp.needed, scale}));
    return folder.Amend();
  }

  // Whether it has the wrong scale, and no field to be painted from again.
  bool HasStuckPreview(Problem problem, const Stamp& stamp) {
    return batch_.extras.Wants(kPreviewFile) && !KeepsField(problem, batch_.extras) &&
           stamp.painted != Share(problem, stamp.needed);
  }

  ResultFolder FolderOf(const BatchPair& pair) const {
    return {batch_.output / pair.name, inputs_};
  }

  // Widens the problem's shared scale to cover `needed`, and returns the scale to paint with.
  ColorScale Share(Problem problem, ColorScale needed) {
    // Without repainting, a shared scale would depend on the order in which the pairs end.
    if (!KeepsField(problem, batch_.extras)) return batch_.preview_scale.value_or(needed);
    const std::scoped_lock lock(scales_mutex_);
    ColorScale& scale = scales_.emplace(problem, needed).first->second;
    scale = Cover(scale, needed);
    return batch_.preview_scale.value_or(scale);
  }

  std::string Subject(const BatchPair& pair) const {
    return absl::StrCat(batch_.list_path, ": line ", pair.line, " (", pair.name, ")");
  }

  void Tell(const char* kind, const BatchPair& pair, const std::string& text) {
    report_.Tell(absl::StrCat("facet: ", kind, ": ", Subject(pair), ": ", text));
  }

  const Batch& batch_;
  const std::vector<BatchPair>& pairs_;
  const InputSet inputs_ = BatchInputs(batch_);
  ResultFolder root_{batch_.output, inputs_};
  std::shared_mutex clip_mutex_;  // Keeps all rows out while a clip's steps are deleted.
  const Session& session_;
  const std::stop_token interrupt_;
  BatchReport report_;
  std::mutex scales_mutex_;
  std::map<Problem, ColorScale> scales_;
  std::vector<std::optional<Stamp>> stamps_;  // Each belongs to the thread with its pair.
};

}  // namespace

absl::Status RunBatch(const Batch& batch, const Session& session,
                      const std::stop_token& interrupt) {
  return Runner(batch, session, interrupt).Run();
}

}  // namespace facet
