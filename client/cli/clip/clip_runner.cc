#include "client/cli/clip/clip_runner.h"

#include <algorithm>
#include <chrono>
#include <functional>
#include <future>
#include <iostream>
#include <memory>
#include <mutex>
#include <set>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/clip/overlay_video.h"
#include "client/cli/console/findings.h"
#include "client/cli/console/terminal.h"
#include "client/cli/pair/pair_job.h"
#include "client/cli/pair/repaint.h"
#include "core/base/status.h"
#include "core/matching/inspect/inspect.h"
#include "core/output/json.h"
#include "core/output/path.h"
#include "core/output/track_rows.h"
#include "core/pipeline/presets.h"

namespace facet {
namespace {

// The files of the whole clip.
std::vector<std::string> ClipNames(const PairJob& pair, const Extras& extras) {
  std::vector<std::string> names;
  if (FindsObjects(pair.options)) names.emplace_back(kTracksFile);
  if (pair.problem == Problem::kDisparity && extras.calibrated())
    names.insert(names.end(), {kPosesFile, kTrajectoryFile, kPathFile});
  return names;
}

class ClipRunner {
 public:
  ClipRunner(const Clip& clip, ClipJob& job, const Session& session)
      : clip_(clip), job_(job), session_(session), bar_(!clip.quiet) {}

  absl::Status Run() {
    FACET_RETURN_IF_ERROR(folder_.Open());
    std::erase_if(names_, [&](const std::string& name) { return !clip_.extras.Wants(name); });
    FACET_RETURN_IF_ERROR(folder_.Check(names_));
    FACET_RETURN_IF_ERROR(folder_.CheckSteps(step_count_, PairNames(pair_, clip_.extras)));
    if (WantsVideo()) FACET_RETURN_IF_ERROR(video_.Start(job_.frames()));
    ShowProgress({.stage = "reading"});
    absl::Status status = job_.Solve(
        session_, [this](Result step) { return StartWriting(std::move(step)); }, Listener());
    // Its step came first, and so does its error.
    if (absl::Status written = FinishWriting(); !written.ok()) status = std::move(written);
    const bool whole = status.ok();
    if (clip_.extras.report && steps_ > 0) status.Update(UnlinkLastReport());
    const absl::Status video = video_.Finish();
    if (!status.ok() && !video.ok()) Tell(steps_, "warning", std::string(video.message()));
    status.Update(video);
    if (Writes(kPathFile) && steps_ > 0) status.Update(WritePath());
    if (!absl::IsCancelled(status)) status.Update(RepaintEarlyPreviews());
    bar_.Clear();
    if (!clip_.quiet && steps_ > 0) Say(Outcome(whole));
    return status;
  }

 private:
  // A scale that the previews have outgrown, and the first step that does not have it.
  struct EarlyScale {
    ColorScale scale;
    size_t end;
  };

  bool Writes(const char* name) const { return std::ranges::count(names_, name) > 0; }
  bool WantsVideo() const { return clip_.extras.export_video && clip_.extras.Wants(kVideoFile); }

  // The number of all steps, if it is known and some are left.
  std::optional<size_t> Total(size_t done) const {
    return step_count_ > done ? step_count_ : std::nullopt;
  }

  // Without a total, the bar is that of the step.
  void ShowProgress(const Progress& now) {
    const std::optional<size_t> total = Total(solved_);
    const std::lock_guard lock(console_);
    bar_.Show({.stage = absl::StrCat(
                   "step ", solved_ + 1, total ? absl::StrCat(" of ", *total) : "", ", frame ",
                   job_.frames().NumberOf(static_cast<int64_t>(solved_)), ": ", now.stage),
               .fraction = total ? (static_cast<double>(solved_) + now.fraction) /
                                       static_cast<double>(*total)
                                 : now.fraction});
  }

  Session::Listener Listener() {
    Session::Listener listener = Session::ShowOn(bar_);
    listener.on_progress = [this](const Progress& now) { ShowProgress(now); };
    listener.on_queued = [this, show = listener.on_queued](int position) {
      const std::lock_guard lock(console_);
      show(position);
    };
    listener.on_warning = [this](const std::string& text) { Tell(solved_, "warning", text); };
    return listener;
  }

  // A step is written while the next is read and solved, or before that if no thread can be had.
  absl::Status StartWriting(Result step) {
    FACET_RETURN_IF_ERROR(FinishWriting());
    ++solved_;
    // Copied, since std::async would defer what it has already moved from.
    const auto write = [this, pair = pair_,
                        results = std::make_shared<PairResults>(PairResults{std::move(step)})] {
      return Write(pair, *results);
    };
    writing_ = std::async(write);
    return writing_.wait_for(std::chrono::seconds(0)) == std::future_status::deferred
               ? FinishWriting()
               : absl::OkStatus();
  }

  absl::Status FinishWriting() { return writing_.valid() ? writing_.get() : absl::OkStatus(); }

  absl::Status Write(const PairJob& pair, const PairResults& results) {
    const ColorScale needed = results.NeededScale();
    // The field across a cut means nothing, and would wash out all other previews.
    if (needed.high > scale_.high && !clip_.preview_scale &&
        !(pair.problem == Problem::kFlow && IsCut(results.main)))
      early_scales_.push_back({std::exchange(scale_, needed), steps_});
    ResultFolder folder = folder_.Step(steps_);
    const StepFolders steps = {steps_ > 0 ? StepName(steps_ - 1) : "", StepName(steps_),
                               StepName(steps_ + 1)};
    // A report is never repainted, so its scale must not depend on the other steps.
    FACET_ASSIGN_OR_RETURN(const WrittenFiles written,
                           StagePair(folder, pair, clip_.extras, results, scale_,
                                     clip_.preview_scale.value_or(needed), steps));
    if (steps_ == 0) FACET_RETURN_IF_ERROR(folder_.Replace());
    FACET_RETURN_IF_ERROR(folder.Open());
    FACET_RETURN_IF_ERROR(folder.Replace());

    for (const std::string& note : written.notes) Tell(steps_, "note", note);
    const Result& result = results.main;
    if (clip_.json) {
      const std::lock_guard lock(console_);
      bar_.Clear();
      std::cout << SummaryJson(result.summary) << '\n' << std::flush;
    }
    ++steps_;
    size_ = absl::StrCat(result.field.width(), "x", result.field.height());
    solve_ms_ += result.summary.solve_ms;
    if (HasThings(result)) FACET_RETURN_IF_ERROR(AddTracks(steps_ - 1, result.objects));
    FACET_RETURN_IF_ERROR(Append(kPosesFile, path_.Add(result)));
    FACET_RETURN_IF_ERROR(Append(kTrajectoryFile, path_.TumLine()));
    if (!WantsVideo()) return absl::OkStatus();
    FACET_ASSIGN_OR_RETURN(const Raster<Rgb> overlay, OverlayOf(pair, result));
    return video_.Add(overlay);
  }

  absl::Status AddTracks(size_t step, const std::vector<Object>& objects) {
    if (!tracks_) tracks_.emplace();
    for (const Object& object : objects) {
      if (object.track_id) tracks_->insert(*object.track_id);
    }
    return Append(kTracksFile, TrackRows(step, objects));
  }

  absl::Status Append(const char* name, const std::string& lines) {
    return Writes(name) ? folder_.Append(name, lines) : absl::OkStatus();
  }

  absl::Status WritePath() {
    FACET_RETURN_IF_ERROR(folder_.Add(kPathFile, path_.Svg()));
    return folder_.Amend();
  }

  // Has `stage` add files to a written step, from the files of these names. A step that has lost
  // or changed one of them, before or meanwhile, belongs to its reader.
  absl::Status Revise(size_t step, const std::vector<std::string>& names,
                      const std::function<absl::Status(ResultFolder&)>& stage) const {
    ResultFolder folder = folder_.Step(step);
    const auto untouched = [&dir = folder.dir(), &names] {
      const FileList list = FileList::Read(dir);
      return IsStep(dir) &&
             std::ranges::all_of(names, [&](const auto& name) { return list.Holds(dir, name); });
    };
    absl::Status status = folder.Open();
    if (!untouched()) return absl::OkStatus();
    if (status.ok()) status = stage(folder);
    if (status.ok()) status = folder.Amend();
    return status.ok() || untouched() ? status : absl::OkStatus();
  }

  // Each report links to the next, since only the clip's end shows which step is the last.
  absl::Status UnlinkLastReport() const {
    return Revise(steps_ - 1, {kReportFile}, [this](ResultFolder& folder) {
      return folder.Add(kReportFile, WithoutNextStep(ReadPlainFile(folder.dir() / kReportFile),
                                                     StepName(steps_)));
    });
  }

  absl::Status RepaintEarlyPreviews() {
    if (!clip_.extras.Wants(kPreviewFile) || !KeepsField(pair_.problem, clip_.extras))
      return absl::OkStatus();
    size_t step = 0;
    for (const EarlyScale& early : early_scales_) {
      for (; step < early.end; ++step) {
        if (session_.interrupted()) return absl::CancelledError();
        bar_.Show({.stage = "matching the previews' colours",
                   .fraction =
                       static_cast<double>(step) / static_cast<double>(early_scales_.back().end)});
        const auto repaint = [&](ResultFolder& folder) {
          return RepaintPreview(folder, "", pair_.problem, early.scale, scale_);
        };
        FACET_RETURN_IF_ERROR(Revise(step, {FieldFile(pair_.problem), kPreviewFile}, repaint));
      }
    }
    return absl::OkStatus();
  }

  std::string Outcome(bool whole) const {
    const std::optional<size_t> total = Total(steps_);
    return absl::StrFormat("%s of %s pixels, solved in %.0f ms and written to %s%s",
                           !whole && total ? absl::StrCat(steps_, " of ", Counted(*total, "step"))
                                           : Counted(steps_, "step"),
                           size_, solve_ms_, clip_.output.string(),
                           tracks_ ? "; found " + Counted(tracks_->size(), "track") : "");
  }

  void Tell(size_t step, const char* kind, const std::string& text) {
    const std::lock_guard lock(console_);
    bar_.Clear();
    Say(absl::StrCat("facet: ", kind, ": step ", StepName(step), ": ", text));
  }

  const Clip& clip_;
  ClipJob& job_;
  const Session& session_;
  const PairJob& pair_ = job_.pair();
  const std::optional<size_t> step_count_ = job_.step_count();
  const InputSet inputs_ = InputsOf(clip_.extras, job_.paths());
  ResultFolder folder_{clip_.output, inputs_};
  std::vector<std::string> names_ = ClipNames(pair_, clip_.extras);  // Those that are wanted.
  Path path_;
  OverlayVideo video_{clip_.output, inputs_};
  std::optional<std::set<int64_t>> tracks_;  // Their ids, if the solver looks for any.
  std::mutex console_;
  ProgressBar bar_;
  size_t solved_ = 0;
  size_t steps_ = 0;  // That are written.
  std::string size_;
  double solve_ms_ = 0;
  ColorScale scale_ = clip_.preview_scale.value_or(ColorScale{});  // Unless fixed, it only grows.
  std::vector<EarlyScale> early_scales_;
  std::future<absl::Status> writing_;  // Last, so that it ends before what it uses.
};

}  // namespace

std::set<std::string> PossibleClipNames(const PairJob& pair, const Extras& extras) {
  std::set<std::string> names = PossibleNames(pair, extras);
  for (const std::string& name : ClipNames(pair, extras)) names.insert(name);
  if (extras.export_video) names.insert(kVideoFile);
  return names;
}

absl::Status RunClip(const Clip& clip, ClipJob& job, const Session& session) {
  return ClipRunner(clip, job, session).Run();
}

}  // namespace facet
