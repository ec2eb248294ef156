#include "client/cli/run/clip.h"

#include <algorithm>
#include <chrono>
#include <future>
#include <memory>
#include <set>
#include <utility>

#include "absl/strings/str_format.h"
#include "client/cli/input/ffmpeg.h"
#include "core/base/status.h"
#include "core/output/encoders.h"
#include "core/output/map.h"
#include "core/output/path.h"

namespace facet {
namespace {

// --export video. The file appears only in Finish, and whole. The caller holds the folder's lock.
class OverlayVideo {
 public:
  OverlayVideo(const std::filesystem::path& dir, const InputSet& inputs) : folder_(dir, inputs) {}

  // It plays at the rate of the frames, and in their shape.
  absl::Status Start(const FrameSource& frames) {
    constexpr double kDefaultRate = 10;
    FACET_ASSIGN_OR_RETURN(const std::filesystem::path file, folder_.Reserve(kVideoFile));
    const std::string rate = absl::StrFormat("%.9f", frames.rate().value_or(kDefaultRate));
    // Every player takes H.264 with halved colour planes, for which both sides must be even.
    const std::string filters = absl::StrFormat(
        "pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709,format=yuv420p,"
        "setsar=%.9f:max=1000",
        frames.facts().pixel_aspect);
    // clang-format off
    FACET_ASSIGN_OR_RETURN(encoder_, Ffmpeg::Start("ffmpeg", {
        "-xerror", "-f", "ppm_pipe", "-framerate", rate, "-i", "pipe:0", "-vf", filters,
        "-colorspace", "bt709", "-color_primaries", "bt709", "-color_trc", "bt709",
        "-c:v", "libx264", "-preset", "veryfast", "-crf", "18",
        "-movflags", "+faststart", "-f", "mp4", Ffmpeg::Url(file)}));
    // clang-format on
    return absl::OkStatus();
  }

  absl::Status Add(const Raster<Rgb>& picture) {
    static_assert(sizeof(Rgb) == 3);
    has_pictures_ =
        encoder_->Write(absl::StrFormat("P6\n%d %d\n255\n", picture.width(), picture.height())) &&
        encoder_->Write({reinterpret_cast<const char*>(picture.data()), 3 * picture.size()});
    return has_pictures_ ? absl::OkStatus() : Failure(encoder_->Finish());
  }

  // Does nothing if no picture was added, or if Add has failed.
  absl::Status Finish() {
    if (!has_pictures_) return absl::OkStatus();
    // FFmpeg logs a failure to write the file's end, but may still exit with 0.
    const Ffmpeg::Ending ending = encoder_->Finish();
    return ending.succeeded && ending.log.empty() ? folder_.Amend() : Failure(ending);
  }

 private:
  absl::Status Failure(const Ffmpeg::Ending& ending) const {
    return Error(
        absl::StatusCode::kFailedPrecondition, "WRITE_FAILED",
        absl::StrFormat("cannot write %s (FFmpeg: %s); check that the disk has room and that "
                        "FFmpeg has libx264, or leave out --export video",
                        (folder_.dir() / kVideoFile).string(), ending.Cause()));
  }

  ResultFolder folder_;
  std::unique_ptr<Ffmpeg> encoder_;  // After the folder, so that it ends before its file is gone.
  bool has_pictures_ = false;
};

bool IsCut(const Result& result) {
  return std::ranges::count(result.summary.warnings, "NO_CORRESPONDENCE", &Warning::code) > 0;
}

class ClipRunner {
 public:
  ClipRunner(const CliJob& job, FrameSource& frames, const Session& session)
      : job_(job), frames_(frames), session_(session) {}

  absl::Status Run() {
    FACET_RETURN_IF_ERROR(folder_.Open());
    FACET_RETURN_IF_ERROR(folder_.Check(names_));
    FACET_RETURN_IF_ERROR(folder_.CheckSteps(step_count_, StepNames(job_)));
    if (Writes(kVideoFile)) FACET_RETURN_IF_ERROR(video_.Start(frames_));
    ShowProgress({.stage = "reading"});
    absl::Status status = session_.SolveClip(
        job_, frames_, [this](Step step) { return StartWriting(std::move(step)); },
        {.on_queued = [this](int position) { bar_.ShowQueued(position); },
         .on_progress = [this](const Progress& now) { ShowProgress(now); },
         .on_warning = [this](const std::string& text) { Tell(solved_, "warning", text); }});
    // Its step came first, and so does its error.
    if (absl::Status written = FinishWriting(); !written.ok()) status = std::move(written);
    const bool whole = status.ok();
    if (job_.files.report && steps_ > 0) status.Update(UnlinkLastReport());
    const absl::Status video = video_.Finish();
    if (!status.ok() && !video.ok()) Tell(steps_, "warning", std::string(video.message()));
    status.Update(video);
    if (steps_ > 0) status.Update(WriteViewsFromAbove());
    if (!absl::IsCancelled(status)) status.Update(RepaintEarlyPreviews());
    bar_.Clear();
    if (!session_.quiet() && steps_ > 0) Say(Outcome(whole));
    return status;
  }

 private:
  bool Writes(const char* name) const { return std::ranges::count(names_, name) > 0; }

  std::optional<size_t> StepCount() const {
    const std::optional<int64_t> frames = frames_.count();
    return frames > 0 && job_.problem == Problem::kFlow ? *frames - 1 : frames;
  }

  // The number of all steps, if it is known and some are left.
  std::optional<size_t> Total(size_t done) const {
    return step_count_ > done ? step_count_ : std::nullopt;
  }

  // Without a total, the bar is that of the step.
  void ShowProgress(const Progress& now) {
    const std::optional<size_t> total = Total(solved_);
    bar_.Show({.stage = absl::StrCat(
                   "step ", solved_ + 1, total ? absl::StrCat(" of ", *total) : "", ", frame ",
                   frames_.NumberOf(static_cast<int64_t>(solved_)), ": ", now.stage),
               .fraction = total ? (static_cast<double>(solved_) + now.fraction) /
                                       static_cast<double>(*total)
                                 : now.fraction});
  }

  // A step is written while the next is read and solved, or before that if no thread can be had.
  absl::Status StartWriting(Step step) {
    FACET_RETURN_IF_ERROR(FinishWriting());
    ++solved_;
    // Copied, since std::async would defer what it has already moved from.
    const auto write = [this, held = std::make_shared<Step>(std::move(step))] {
      return Write(*held);
    };
    writing_ = std::async(write);
    return writing_.wait_for(std::chrono::seconds(0)) == std::future_status::deferred
               ? FinishWriting()
               : absl::OkStatus();
  }

  absl::Status FinishWriting() { return writing_.valid() ? writing_.get() : absl::OkStatus(); }

  absl::Status Write(const Step& step) {
    const Result& result = step.result;
    const ColorScale needed = step.NeededScale();
    const std::optional<ColorScale>& fixed = job_.files.preview_scale;
    // The field across a cut means nothing, and would wash out all other previews.
    if (needed.high > scale_.high && !fixed && !(job_.problem == Problem::kFlow && IsCut(result))) {
      scale_ = needed;
      early_steps_ = steps_;
    }
    ResultFolder folder = folder_.Step(steps_);
    const StepFolders links = {steps_ > 0 ? StepName(steps_ - 1) : "", StepName(steps_),
                               StepName(steps_ + 1)};
    // A report is never repainted, so its scale must not depend on the other steps.
    FACET_ASSIGN_OR_RETURN(const std::vector<std::string> notes,
                           StageStep(folder, job_, step, scale_, fixed.value_or(needed), links));
    if (steps_ == 0) {
      FACET_RETURN_IF_ERROR(CheckRoom(folder.added_bytes()));
      FACET_RETURN_IF_ERROR(folder_.Replace());
    }
    FACET_RETURN_IF_ERROR(folder.Open());
    FACET_RETURN_IF_ERROR(folder.Replace());

    for (const std::string& note : notes) Tell(steps_, "note", note);
    if (job_.json) bar_.Print(SummaryJson(result.summary));
    ++steps_;
    size_ = absl::StrCat(result.width, "x", result.height);
    solve_ms_ += result.summary.solve_ms;
    if (HasThings(result)) FACET_RETURN_IF_ERROR(AddTracks(steps_ - 1, result.objects));
    FACET_RETURN_IF_ERROR(Append(kPosesFile, path_.Add(result)));
    FACET_RETURN_IF_ERROR(Append(kTrajectoryFile, path_.TumLine()));
    if (job_.files.map) map_.Add(result, path_);
    if (!Writes(kVideoFile)) return absl::OkStatus();
    FACET_ASSIGN_OR_RETURN(const Raster<Rgb> overlay, OverlayOf(step));
    return video_.Add(overlay);
  }

  // From the first step, before it replaces anything. An earlier result will make room.
  absl::Status CheckRoom(int64_t step_bytes) {
    constexpr double kGigabyte = 1e9;
    // A video's header may state too few frames, even too few for this step.
    const size_t later_steps = std::max<size_t>(step_count_.value_or(1), 1) - 1;
    const double needed = static_cast<double>(step_bytes) * static_cast<double>(later_steps);
    std::error_code error;
    auto room = static_cast<double>(std::filesystem::space(job_.output, error).available);
    for (size_t step = 0; needed > room && IsStep(folder_.dir() / StepName(step)); ++step) {
      for (const auto& file :
           std::filesystem::directory_iterator(folder_.dir() / StepName(step), error))
        room += file.is_regular_file(error) ? static_cast<double>(file.file_size(error)) : 0;
    }
    const std::string text =
        absl::StrFormat("this clip will write about %.3g GB", needed / kGigabyte);
    constexpr char kCure[] = "; choose fewer files with --only, such as --only tracks.csv";
    if (needed > room) {
      return Error(absl::StatusCode::kFailedPrecondition, "WRITE_FAILED",
                   absl::StrFormat("%s, but the disk of %s has room for %.3g%s", text, job_.output,
                                   room / kGigabyte, kCure));
    }
    if (needed > kGigabyte) bar_.Tell("note", text + kCure);
    return absl::OkStatus();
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

  absl::Status WriteViewsFromAbove() {
    if (!job_.calibrated()) return absl::OkStatus();
    const auto [pgm, yaml] = map_.Encode();
    const std::pair<const char*, std::string> files[] = {
        {kPathFile, path_.Svg()}, {kMapImageFile, pgm}, {kMapFile, yaml}};
    for (const auto& [name, bytes] : files) {
      if (Writes(name)) FACET_RETURN_IF_ERROR(folder_.Add(name, bytes));
    }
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
    if (!job_.files.Wants(kPreviewFile) || !CanRepaint(job_)) return absl::OkStatus();
    const auto repaint = [this](ResultFolder& folder) {
      return RepaintPreview(folder, "", job_.problem, scale_);
    };
    for (size_t step = 0; step < early_steps_; ++step) {
      if (session_.interrupted()) return absl::CancelledError();
      bar_.Show({.stage = "matching the previews' colours",
                 .fraction = static_cast<double>(step) / static_cast<double>(early_steps_)});
      FACET_RETURN_IF_ERROR(
          Revise(step, {FieldFile(job_.problem), kLabelsFile, kPreviewFile}, repaint));
    }
    return absl::OkStatus();
  }

  std::string Outcome(bool whole) const {
    const std::optional<size_t> total = Total(steps_);
    return absl::StrFormat("%s of %s pixels, solved in %.0f ms and written to %s%s",
                           !whole && total ? absl::StrCat(steps_, " of ", Counted(*total, "step"))
                                           : Counted(steps_, "step"),
                           size_, solve_ms_, job_.output,
                           tracks_ ? "; found " + Counted(tracks_->size(), "track") : "");
  }

  void Tell(size_t step, const char* kind, const std::string& text) {
    bar_.Tell(kind, "step " + StepName(step) + ": " + text);
  }

  const CliJob& job_;
  FrameSource& frames_;
  const Session& session_;
  const std::optional<size_t> step_count_ = StepCount();
  const InputSet inputs_ = InputsOf(job_, frames_.paths());
  ResultFolder folder_{job_.output, inputs_};
  const std::vector<std::string> names_ = ClipNames(job_);
  Path path_;
  OccupancyMap map_;
  OverlayVideo video_{job_.output, inputs_};
  std::optional<std::set<int64_t>> tracks_;  // Their ids, if the solver looks for any.
  ProgressBar bar_{!session_.quiet()};
  size_t solved_ = 0;
  size_t steps_ = 0;  // That are written.
  std::string size_;
  double solve_ms_ = 0;
  ColorScale scale_ = job_.files.preview_scale.value_or(ColorScale{});
  size_t early_steps_ = 0;             // Their previews have a scale that this one has outgrown.
  std::future<absl::Status> writing_;  // Last, so that it ends before what it uses.
};

}  // namespace

absl::Status RunClip(const CliJob& job, FrameSource& frames, const Session& session) {
  return ClipRunner(job, frames, session).Run();
}

}  // namespace facet
