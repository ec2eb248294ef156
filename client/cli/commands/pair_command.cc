#include "client/cli/commands/pair_command.h"

#include <filesystem>
#include <future>
#include <iostream>
#include <memory>
#include <system_error>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "client/cli/clip/clip_runner.h"
#include "client/cli/clip/flow_clip.h"
#include "client/cli/clip/image_frames.h"
#include "client/cli/clip/stereo_clip.h"
#include "client/cli/clip/tiff_frames.h"
#include "client/cli/clip/video_frames.h"
#include "client/cli/console/findings.h"
#include "client/cli/console/terminal.h"
#include "client/cli/pair/pair_job.h"
#include "client/cli/pair/session.h"
#include "client/cli/parsing/arguments.h"
#include "client/cli/parsing/extra_flags.h"
#include "core/base/raster_memory.h"
#include "core/base/status.h"
#include "core/io/decode.h"
#include "core/io/mpo.h"
#include "core/output/json.h"
#include "core/output/result_files.h"
#include "core/pipeline/option_table.h"

namespace facet {
namespace {

constexpr char kOtherFiles[] = R"(
  labels.npy, .png    The id of each pixel's region; -1 and 65535 where it is masked
  regions.json        Each region's model, outline and neighbours, and a summary of the run
  confidence.png      The chance that a value is right; 255 is sure
  occlusion.png       255 where the second image does not show the point
  preview.png         The field in colour, with the regions' outlines
  objects.png         The id of each pixel's object, or 0
  overlay.png         The first image with the ground tinted and the objects outlined and numbered)";

struct PairFlags {
  PairJob job;
  std::vector<std::string> more_frames;
  std::optional<FrameRange> range;
  std::string times;
  Extras extras;
  bool side_by_side = false;
  std::string output;
  bool json = false;
  std::optional<ColorScale> preview_scale;
  RunFlags run;
};

std::vector<Argument> Arguments(const PairDescription& description, PairFlags& flags) {
  const bool flow = description.problem == Problem::kFlow;
  const auto image = [](const PairDescription::Input& input, bool required, InputFile& file) {
    return TextArgument(
        {.names = absl::AsciiStrToUpper(input.name), .help = input.help, .required = required},
        file.path);
  };
  std::vector<Argument> arguments = {
      image(description.first, /*required=*/true, flags.job.first),
      image(description.second, /*required=*/false, flags.job.second),
      TextArgument({.names = "-o,--output",
                    .value_name = "DIR",
                    .help = "The folder for the results, made if it is missing (required)",
                    .required = true},
                   flags.output),
      SwitchArgument({"--json", "", "Print the run's summary on standard output"}, flags.json),
      PreviewScaleArgument(description.problem, flags.preview_scale),
      TextArgument({"--initial", "FILE", "Another method's field, in place of facet's own matching",
                    kInputSection},
                   flags.job.initial.path),
      // Flow is seldom stored with a scale, so its help leaves the flag out.
      NumberArgument(
          {"--initial-scale", "X", "What that field was multiplied by: 16 for OpenCV's SGBM",
           flow ? "" : kInputSection},
          flags.job.initial_scale)};
  if (flow) {
    arguments.push_back({.names = "MORE",
                         .help = "Further frames. Each step then gets a folder: DIR/000000, ...",
                         .repeats = true,
                         .parse = [&flags](const std::string& text) {
                           flags.more_frames.push_back(text);
                           return text.empty()
                                      ? BadInput("USAGE", "a frame's path must not be empty")
                                      : absl::OkStatus();
                         }});
  } else {
    arguments.push_back(SwitchArgument(
        {"--side-by-side", "", "LEFT holds both views, the left one on the left; give no RIGHT",
         kInputSection},
        flags.side_by_side));
  }
  arguments.push_back({.names = "--frames",
                       .value_name = "START:END[:STEP]",
                       .help = "Take only these frames of a clip: from 0, and without END",
                       .section = kInputSection,
                       .parse = [&flags](const std::string& text) -> absl::Status {
                         FACET_ASSIGN_OR_RETURN(flags.range, FrameRange::Parse(text));
                         return absl::OkStatus();
                       }});
  arguments.push_back(TextArgument(
      {"--times", "FILE",
       "A line for each frame of a clip: its time in seconds, or a date and time", kInputSection},
      flags.times));
  AddExtraFlags(description.problem, flags.extras, arguments);
  AddOptionFlags(description.problem, flags.job.options, arguments);
  AddRunFlags(flags.run, arguments);
  return arguments;
}

absl::Status CheckViews(const PairFlags& flags) {
  if (flags.side_by_side != flags.job.second.given()) return absl::OkStatus();
  return BadInput(
      "USAGE",
      flags.side_by_side
          ? "--side-by-side takes one file with both views; leave out " + flags.job.second.path
          : "RIGHT is required, or --side-by-side if one file holds both views");
}

absl::Status Load(PairFlags& flags) {
  if (!flags.times.empty())
    return BadInput("USAGE", "--times is for a clip, not one pair; leave it out");
  const absl::Status first = flags.job.first.Read();
  // A stereo photo says itself that it holds both views.
  if (!flags.job.second.given() && SplitMpo(flags.job.first.bytes)) flags.side_by_side = true;
  FACET_RETURN_IF_ERROR(CheckViews(flags));
  FACET_RETURN_IF_ERROR(first);
  FACET_RETURN_IF_ERROR(flags.job.second.Read());
  if (const int64_t pages = CountTiffPages(flags.job.first.path); pages > 1) {
    Say(absl::StrFormat(
        "facet: warning: %s has %d pages, and only the first is solved; to solve them as a clip, "
        "%s "
        "[MORE_PAGES]",
        flags.job.first.path, pages,
        flags.job.problem == Problem::kFlow ? "give it alone" : "add '--frames :'"));
  }
  FACET_RETURN_IF_ERROR(flags.job.initial.Read("--initial"));
  FACET_RETURN_IF_ERROR(LoadExtras(flags.job.options, flags.extras));
  return ResolveOnly(PossibleNames(flags.job, flags.extras), flags.extras);
}

bool IsClip(const PairFlags& flags) {
  if (flags.range) return true;
  if (flags.job.problem == Problem::kFlow)
    return !flags.job.second.given() || !flags.more_frames.empty();
  std::error_code ignored;
  return std::filesystem::is_directory(flags.job.first.path, ignored) ||
         HasVideoName(flags.job.first.path);
}

absl::StatusOr<std::vector<std::string>> ClipPaths(const PairFlags& flags) {
  std::vector<std::string> paths = {flags.job.first.path};
  std::error_code ignored;
  if (flags.job.second.given()) {
    paths.push_back(flags.job.second.path);
  } else if (HasImageName(paths[0]) && !std::filesystem::is_directory(paths[0], ignored) &&
             CountTiffPages(paths[0]) < 2) {
    return BadInput("USAGE",
                    "FRAME2 is required, unless FRAME1 is a video, a folder of frames or a TIFF "
                    "of many pages");
  }
  paths.insert(paths.end(), flags.more_frames.begin(), flags.more_frames.end());
  return paths;
}

absl::StatusOr<Clip> ClipOf(const PairFlags& flags) {
  PairJob job = flags.job;
  job.in_clip = true;
  for (const auto& [flag, given] : {std::pair("--initial", job.initial.given()),
                                    std::pair("--initial-scale", job.initial_scale.has_value()),
                                    std::pair("--both", flags.extras.both)}) {
    if (!given) continue;
    return BadInput("USAGE",
                    absl::StrFormat("%s is for two frames, not a clip; leave it out", flag));
  }
  Clip clip = {.output = flags.output,
               .extras = flags.extras,
               .preview_scale = flags.preview_scale,
               .json = flags.json,
               .quiet = flags.run.quiet};
  FACET_RETURN_IF_ERROR(LoadExtras(job.options, clip.extras, /*clip=*/true));
  FACET_RETURN_IF_ERROR(ResolveOnly(PossibleClipNames(job, clip.extras), clip.extras));
  return clip;
}

absl::StatusOr<FrameSource> OpenFrames(const PairFlags& flags, const Session& session,
                                       const std::stop_token& interrupt) {
  ClipInput input = {.paths = {flags.job.first.path},
                     .range = flags.range.value_or(FrameRange()),
                     .times = flags.times,
                     .fps = flags.job.options.fps,
                     .max_pixels = flags.run.max_pixels.value_or(kDefaultMaxPixels)};
  if (flags.job.problem == Problem::kFlow) {
    FACET_ASSIGN_OR_RETURN(input.paths, ClipPaths(flags));
  } else {
    FACET_RETURN_IF_ERROR(CheckViews(flags));
    input.right = flags.job.second.path;
  }
  absl::StatusOr<FrameSource> frames = FrameSource::Open(input, interrupt);
  if (ReasonOf(frames.status()) != "TOO_MANY_PIXELS" || flags.run.max_pixels) return frames;
  // A server's limit may be above the default.
  FACET_ASSIGN_OR_RETURN(const std::optional<ServerInfo> server, session.CheckHealth());
  if (!server || server->max_pixels <= input.max_pixels) return frames;
  input.max_pixels = server->max_pixels;
  return FrameSource::Open(input, interrupt);
}

absl::Status RunOnClip(const PairFlags& flags, const std::stop_token& interrupt) {
  FACET_ASSIGN_OR_RETURN(const Clip clip, ClipOf(flags));
  FACET_ASSIGN_OR_RETURN(const Session session, Session::Open(flags.run, interrupt));
  FACET_ASSIGN_OR_RETURN(FrameSource frames, OpenFrames(flags, session, interrupt));
  Options options = flags.job.options;
  if (options.fps) options.fps = frames.rate();  // That of the frames which the service gets.
  const auto job_of = flags.job.problem == Problem::kFlow ? FlowClip : StereoClip;
  return RunClip(clip, *job_of(std::move(frames), options, clip.extras), session);
}

// Starting the service leaves all cores but one idle, so the solve's memory is made ready
// meanwhile.
std::future<void> PrepareMemoryFor(const PairFlags& flags) {
  constexpr int64_t kBytesForPixel = 64;  // About what the quick presets take.
  const absl::StatusOr<RasterSize> size = ProbeImage(flags.job.first.bytes);
  if (!size.ok() || !flags.run.server.empty()) return {};
  return PrepareMemory(kBytesForPixel * size->pixels());
}

absl::Status RunOnPair(PairFlags& flags, const std::stop_token& interrupt) {
  FACET_RETURN_IF_ERROR(Load(flags));
  const PairJob& job = flags.job;
  [[maybe_unused]] const std::future<void> memory = PrepareMemoryFor(flags);
  const InputSet inputs =
      InputsOf(flags.extras, {job.first.path, job.second.path, job.initial.path});
  ResultFolder folder(flags.output, inputs);
  FACET_RETURN_IF_ERROR(folder.Open());
  FACET_RETURN_IF_ERROR(folder.Check(PairNames(job, flags.extras)));

  FACET_ASSIGN_OR_RETURN(const Session session, Session::Open(flags.run, interrupt));
  ProgressBar bar(!flags.run.quiet);
  FACET_ASSIGN_OR_RETURN(const PairResults results,
                         SolvePair(job, flags.extras, session, Session::ShowOn(bar)));
  bar.Clear();

  const ColorScale scale = flags.preview_scale.value_or(results.NeededScale());
  FACET_ASSIGN_OR_RETURN(const WrittenFiles written,
                         StagePair(folder, job, flags.extras, results, scale, scale));
  FACET_RETURN_IF_ERROR(folder.Replace());

  const Result& result = results.main;
  for (const std::string& note : written.notes) Say("facet: note: " + note);
  if (flags.json) std::cout << SummaryJson(result.summary) << '\n';
  if (!flags.run.quiet) {
    const size_t regions = result.regions.size();
    Say(absl::StrFormat(
        "%dx%d pixels in %d region%s, solved in %.0f ms and written to %s%s", result.field.width(),
        result.field.height(), regions, regions == 1 ? "" : "s",
        result.summary.solve_ms + (results.reverse ? results.reverse->summary.solve_ms : 0),
        flags.output, HasThings(result) ? "; found " + ThingsIn(result) : ""));
  }
  return absl::OkStatus();
}

}  // namespace

Command PairCommand(const PairDescription& description) {
  const auto flags = std::make_shared<PairFlags>();
  flags->job.problem = description.problem;
  return {.name = NameOf(description.problem),
          .summary = description.summary,
          .epilogue = "Files in DIR:\n  " + description.field_file + kOtherFiles +
                      description.optional_files + "\n\nExamples:" + description.examples,
          .arguments = Arguments(description, *flags),
          .run = [flags](const std::stop_token& interrupt) {
            return IsClip(*flags) ? RunOnClip(*flags, interrupt) : RunOnPair(*flags, interrupt);
          }};
}

}  // namespace facet
