// `facet disparity` and `facet flow`: a pair or a clip in, a folder of results out.

#include <algorithm>
#include <future>
#include <memory>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "client/cli/commands/flags.h"
#include "client/cli/run/clip.h"
#include "core/base/raster_memory.h"
#include "core/base/status.h"
#include "core/io/decode.h"
#include "core/output/encoders.h"
#include "core/output/preview.h"

namespace facet {
namespace {

constexpr char kCommonFiles[] = R"(
  labels.npy, .png    The id of each pixel's region; -1 and 65535 where it is masked
  regions.json        Each region's model, outline and neighbours, and a summary of the run
  confidence.png      The chance that a value is right; 255 is sure
  occlusion.png       255 where the second image does not show the point
  preview.png         The field in colour, with the regions' outlines
  objects.png         The id of each pixel's object, or 0
  overlay.png         The first image with the objects outlined and numbered, and the kinds tinted)";

constexpr char kDisparityEpilogue[] = R"(
  kinds.png           0 unknown, 1 ground, 2 obstacle, 3 overhead, 4 drop
  depth.pfm           With --calibration: Z in metres. Each region then has its plane too
  cloud.ply           With --calibration: the points, each with its colour, label and confidence
  rectified_*.png     With --rectify: the two views that were solved
  disparity_kitti.png, disparity.npy, mesh.ply    With --export
  map.pgm, map.yaml   With --export map: what is free and what is occupied, for Nav2
  flow_to_previous.flo    In a clip, with --calibration: the way to each point's last place
  tracks.csv          For a clip: the objects' boxes, in MOTChallenge's format
  poses.txt, path.svg For a clip, with --calibration: the camera's path, and a view from above
  trajectory.txt      With them: the sure poses and their times, in TUM's format
  overlay.mp4         For a clip, with --export video: the overlays

Examples:
  Solve, then look at out/overlay.png and out/preview.png:
    facet disparity left.png right.png -o out
  Keep only the 16 regions that matter most, and save time by giving the range:
    facet disparity left.png right.png --regions 16 --max-disparity 64 -o out
  Get depth, planes and a point cloud, and a page to explore them in:
    facet disparity left.png right.png --calibration calib.txt --report -o out
  Start from a raw stereo camera's frame and its ROS calibration:
    facet disparity frame.png --side-by-side --rectify \
      --calibration left.yaml --calibration right.yaml -o out
  Follow the camera and the objects through two videos or folders, into out/000000 and so on:
    facet disparity left/ right/ --calibration calib.txt --fps 10 -o out
  Partition another method's disparity:
    facet disparity left.png right.png --initial sgbm.pfm -o out
  Let a server do the work:
    facet disparity left.png right.png --server 127.0.0.1:50051 -o out)";

constexpr char kFlowEpilogue[] = R"(
  flow_kitti.png, flow.npy    With --export
  tracks.csv          For a clip: the objects' boxes, in MOTChallenge's format
  overlay.mp4         For a clip, with --export video: the overlays

Examples:
  Solve, then look at out/overlay.png, and at out/preview.png, where hue is direction:
    facet flow frame1.png frame2.png -o out
  Keep only the 16 regions that matter most:
    facet flow frame1.png frame2.png --regions 16 -o out
  Follow objects through a folder of frames, into out/000000, out/000001 and so on:
    facet flow clip -o out
  Do so for every second frame of a video's first 100, and watch out/overlay.mp4:
    facet flow clip.mp4 --frames 0:100:2 --export video -o out
  Solve forward and backward, and leave out what the mask has in black:
    facet flow frame1.png frame2.png --both --mask mask.png -o out
  Partition another method's flow, and print the summary for a script:
    facet flow frame1.png frame2.png --initial raft.flo --json -o out)";

struct SolveFlags {
  CliJob job;
  std::string first;
  std::string second;
  std::vector<std::string> more_frames;
  std::optional<FrameRange> range;
  std::string times;
  bool side_by_side = false;
  RunFlags run;
};

absl::Status CheckViews(const SolveFlags& flags) {
  if (flags.side_by_side == flags.second.empty()) return absl::OkStatus();
  return BadInput("USAGE",
                  flags.side_by_side
                      ? "--side-by-side takes one file with both views; leave out " + flags.second
                      : "RIGHT is required, or --side-by-side if one file holds both views");
}

absl::StatusOr<Step> LoadPair(SolveFlags& flags) {
  if (!flags.times.empty())
    return BadInput("USAGE", "--times is for a clip, not one pair; leave it out");
  Step step = {{flags.first}, {flags.second}};
  const absl::Status first = Load(step.first);
  // A stereo photo says itself that it holds both views.
  if (!step.second.given() && SplitMpo(step.first.bytes)) flags.side_by_side = true;
  FACET_RETURN_IF_ERROR(CheckViews(flags));
  FACET_RETURN_IF_ERROR(first);
  FACET_RETURN_IF_ERROR(Load(step.second));
  if (const int64_t pages = CountTiffPages(flags.first); pages > 1) {
    Say(absl::StrFormat(
        "facet: warning: %s has %d pages, and only the first is solved; to solve them as a clip, "
        "%s [MORE_PAGES]",
        flags.first, pages,
        flags.job.problem == Problem::kFlow ? "give it alone" : "add '--frames :'"));
  }
  return step;
}

// Starting the service leaves all cores but one idle. They make the solve's memory ready.
std::future<void> PrepareMemoryFor(const InputFile& image, const RunFlags& run) {
  constexpr int64_t kBytesForPixel = 64;  // About what the quick presets take.
  const absl::StatusOr<RasterSize> size = ProbeImage(image.bytes);
  if (!size.ok() || !run.server.empty()) return {};
  return PrepareMemory(kBytesForPixel * size->pixels());
}

// Such as "2 moving objects", or "the ground 1.65 m below the camera and 1 object, number 1 at
// 4.20 m; the way ahead is unknown".
std::string ThingsIn(const Result& result) {
  const std::vector<Object>& objects = result.objects;
  if (result.component_count == 2) return Counted(objects.size(), "moving object");
  std::string text = result.ground ? "the ground" : "no ground";
  if (result.ground && result.ground->plane)
    absl::StrAppendFormat(&text, " %.2f m below the camera", result.ground->plane->distance);
  if (!result.camera) absl::StrAppend(&text, ", ", Counted(result.surfaces.size(), "surface"));
  const auto is_wall = [](const Object& object) { return object.wall == true; };
  const size_t walls = std::ranges::count_if(objects, is_wall);
  const size_t others = objects.size() - walls;
  if (walls > 0) absl::StrAppend(&text, ", ", Counted(walls, "wall"));
  absl::StrAppend(&text, " and ", Counted(others, walls > 0 ? "other object" : "object"));
  const auto nearest = std::ranges::find_if_not(objects, is_wall);
  if (nearest != objects.end() && nearest->distance) {
    absl::StrAppendFormat(&text, ", %snumber %d at %.2f m", others > 1 ? "the nearest being " : "",
                          nearest->id, *nearest->distance);
  }
  if (result.free_space) absl::StrAppend(&text, "; ", WayAhead(*result.free_space));
  return text;
}

absl::Status RunPair(const CliJob& job, Step& step, const RunFlags& run,
                     const std::stop_token& interrupt) {
  [[maybe_unused]] const std::future<void> memory = PrepareMemoryFor(step.first, run);
  const InputSet inputs = InputsOf(job, {step.first.path, step.second.path});
  ResultFolder folder(job.output, inputs);
  FACET_RETURN_IF_ERROR(folder.Open());
  FACET_RETURN_IF_ERROR(folder.Check(StepNames(job)));

  FACET_ASSIGN_OR_RETURN(const Session session, Session::Open(run, interrupt));
  ProgressBar bar(!run.quiet);
  FACET_RETURN_IF_ERROR(session.Solve(job, step, Session::ShowOn(bar)));
  bar.Clear();

  const ColorScale scale = job.files.preview_scale.value_or(step.NeededScale());
  FACET_ASSIGN_OR_RETURN(const std::vector<std::string> notes,
                         StageStep(folder, job, step, scale, scale));
  FACET_RETURN_IF_ERROR(folder.Replace());

  const Result& result = step.result;
  for (const std::string& note : notes) bar.Tell("note", note);
  if (job.json) bar.Print(SummaryJson(result.summary));
  if (!run.quiet) {
    const size_t regions = result.regions.size();
    Say(absl::StrFormat(
        "%dx%d pixels in %d region%s, solved in %.0f ms and written to %s%s", result.width,
        result.height, regions, regions == 1 ? "" : "s",
        result.summary.solve_ms + (step.reverse ? step.reverse->summary.solve_ms : 0), job.output,
        HasThings(result) ? "; found " + ThingsIn(result) : ""));
  }
  return absl::OkStatus();
}

absl::StatusOr<FrameSource> OpenFrames(const SolveFlags& flags, const Session& session,
                                       const std::stop_token& interrupt) {
  ClipInput input = {.paths = {flags.first},
                     .range = flags.range.value_or(FrameRange()),
                     .times = flags.times,
                     .fps = flags.job.options.fps,
                     .max_pixels = flags.run.max_pixels.value_or(kDefaultMaxPixels),
                     .fields = {flags.job.initial.path, flags.job.initial_confidence.path},
                     .flow = flags.job.problem == Problem::kFlow};
  const FileKind kind = KindOf(flags.first);
  if (flags.job.problem == Problem::kDisparity) {
    FACET_RETURN_IF_ERROR(CheckViews(flags));
    input.right = flags.second;
    input.calibration.hints = {flags.job.calibration_unit, flags.job.calibration_cameras};
    for (const InputFile& file : flags.job.calibration) {
      if (flags.job.options.rectify == true) input.calibration.files.emplace_back(file.bytes);
    }
  } else if (!flags.second.empty()) {
    input.paths.push_back(flags.second);
    input.paths.insert(input.paths.end(), flags.more_frames.begin(), flags.more_frames.end());
  } else if (kind == FileKind::kOtherImage ||
             (kind == FileKind::kTiff && CountTiffPages(flags.first) < 2)) {
    return BadInput(
        "USAGE",
        "FRAME2 is required, unless FRAME1 is a video, a folder of frames or a TIFF of many pages");
  }
  absl::StatusOr<FrameSource> frames = FrameSource::Open(input, interrupt);
  if (ReasonOf(frames.status()) != "TOO_MANY_PIXELS" || flags.run.max_pixels) return frames;
  // A server's limit may be above the default.
  FACET_ASSIGN_OR_RETURN(const std::optional<ServerInfo> server, session.CheckHealth());
  if (!server || server->max_pixels <= input.max_pixels) return frames;
  input.max_pixels = server->max_pixels;
  return FrameSource::Open(input, interrupt);
}

bool IsClip(const SolveFlags& flags) {
  if (flags.range) return true;
  if (flags.job.problem == Problem::kFlow)
    return flags.second.empty() || !flags.more_frames.empty();
  return KindOf(flags.first) == FileKind::kFolder || KindOf(flags.first) == FileKind::kVideo;
}

absl::Status Run(SolveFlags& flags, const std::stop_token& interrupt) {
  CliJob& job = flags.job;
  job.clip = IsClip(flags);
  FACET_ASSIGN_OR_RETURN(Step pair, job.clip ? Step() : LoadPair(flags));
  FACET_RETURN_IF_ERROR(Load(job));
  FACET_RETURN_IF_ERROR(ResolveOnly({&job}));
  if (!job.clip) return RunPair(job, pair, flags.run, interrupt);

  FACET_ASSIGN_OR_RETURN(const Session session, Session::Open(flags.run, interrupt));
  FACET_ASSIGN_OR_RETURN(FrameSource frames, OpenFrames(flags, session, interrupt));
  if (job.options.fps)
    job.options.fps = frames.rate();  // That of the frames which the service gets.
  return RunClip(job, frames, session);
}

// From START:END[:STEP], in which any number may be left out.
bool ParseRange(const std::string& text, FrameRange& range) {
  const std::vector<std::string> parts = absl::StrSplit(text, ':');
  const auto read = [&parts](size_t index, int64_t& number) {
    if (index >= parts.size() || parts[index].empty()) return true;
    int32_t narrow = 0;  // So that no sum of them overflows.
    if (!absl::SimpleAtoi(parts[index], &narrow)) return false;
    number = narrow;
    return true;
  };
  return (parts.size() == 2 || parts.size() == 3) && read(0, range.start) && read(1, range.end) &&
         read(2, range.step) && range.step > 0;
}

// All that follows the positional arguments.
Command DeclareFlags(CLI::App& app, const std::shared_ptr<SolveFlags>& flags) {
  CliJob& job = flags->job;
  const bool flow = job.problem == Problem::kFlow;
  AddText(app, "-o,--output DIR", "The folder for the results, made if it is missing (required)",
          job.output)
      ->required();
  app.add_flag("--json", job.json, "Print the run's summary on standard output");
  AddPreviewScale(app, job.problem, job);
  StartSection(app, "Inputs");
  AddText(app, "--initial FILE",
          "Another method's field, in place of facet's own matching. For a clip, a folder with one "
          "for each step",
          job.initial.path);
  AddText(app, "--initial-confidence FILE",
          "The chance that each of its values is right: a grey image, or floats from 0 to 1. For a "
          "clip, a folder",
          job.initial_confidence.path);
  // Flow is seldom stored with a scale, so its help leaves the flag out.
  AddNumber(app, "--initial-scale X", "What that field was multiplied by: 16 for OpenCV's SGBM",
            job.initial_scale)
      ->group(flow ? "" : "Inputs");
  if (!flow)
    app.add_flag("--side-by-side", flags->side_by_side,
                 "LEFT holds both views, the left one on the left; give no RIGHT");
  AddValue(app, "--frames START:END[:STEP]",
           "Take only these frames of a clip: from 0, and without END",
           "START:END or START:END:STEP with a STEP above 0, such as 10:50 or ::2",
           [flags](const std::string& text) { return ParseRange(text, flags->range.emplace()); });
  AddText(app, "--times FILE",
          "A line for each frame of a clip: its time in seconds, or a date and time", flags->times);
  AddJobFlags(app, job.problem, job);
  AddRunFlags(app, flags->run);
  return [flags](const std::stop_token& interrupt) { return Run(*flags, interrupt); };
}

}  // namespace

Command DeclareDisparity(CLI::App& app) {
  const auto flags = std::make_shared<SolveFlags>();
  app.description("Partition the disparity of a stereo pair, or along a stereo clip, into regions");
  app.footer(
      absl::StrCat("Files in DIR:\n",
                   "  disparity.pfm       d, where LEFT(x, y) shows the point at RIGHT(x - d, y)",
                   kCommonFiles, kDisparityEpilogue));
  AddText(app, "LEFT",
          "The left view, in whose pixels the results are; or a video or a folder of them",
          flags->first)
      ->required();
  AddText(app, "RIGHT", "The right view, of the same size", flags->second);
  return DeclareFlags(app, flags);
}

Command DeclareFlow(CLI::App& app) {
  const auto flags = std::make_shared<SolveFlags>(SolveFlags{{Problem::kFlow}});
  app.description("Partition the optical flow between two frames, or along a clip, into regions");
  app.footer(absl::StrCat(
      "Files in DIR:\n",
      "  flow.flo            (u, v), where FRAME1(x, y) shows the point at FRAME2(x + u, y + v)",
      kCommonFiles, kFlowEpilogue));
  AddText(app, "FRAME1",
          "The earlier frame, in whose pixels the results are; or alone, a video or a folder",
          flags->first)
      ->required();
  AddText(app, "FRAME2", "The later frame, of the same size", flags->second);
  app.add_option("MORE", flags->more_frames,
                 "Further frames. Each step then gets a folder: DIR/000000, ...")
      ->type_name("")
      ->check([](const std::string& path) {
        return path.empty() ? "a frame's path must not be empty" : "";
      });
  return DeclareFlags(app, flags);
}

}  // namespace facet
