// How well facet's objects, ground and camera motion agree with labels and with OpenCV.

#include <algorithm>
#include <cmath>
#include <set>
#include <string_view>
#include <vector>

#include "absl/strings/str_cat.h"
#include "bench/quality/tables.h"
#include "bench/support/footage.h"
#include "bench/support/peers.h"
#include "bench/support/report.h"
#include "core/eval/object_measures.h"
#include "core/io/file.h"
#include "facet/io.h"
#include "nlohmann/json.hpp"

namespace facet::bench {
namespace {

namespace fs = std::filesystem;

ClipOverlap OverlapIn(const fs::path& clip, Preset preset) {
  std::vector<Image> frames;
  for (const fs::path& path : Entries(clip / "frames")) frames.push_back(OrThrow(LoadImage(path)));
  const std::vector<fs::path> masks = Entries(clip / "masks");
  ClipOverlap overlap;
  for (size_t i = 0; const Result& step : StepsOf(frames, {.preset = preset})) {
    if (i < masks.size()) OrThrow(overlap.Add(step, OrThrow(LoadImage(masks[i++])).channels[0]));
  }
  return overlap;
}

void PrintClips(const fs::path& clips, Preset preset) {
  PrintHeader(Title("Moving objects", preset), {"Clip", "IoU of all objects", "Of one track"});
  std::vector<double> together;
  std::vector<double> alone;
  for (const fs::path& clip : Entries(clips)) {
    const std::string name = clip.filename();
    const ClipOverlap overlap = OverlapIn(clip, preset);
    PrintRow({name, Score(overlap.OfAllObjects()), Score(overlap.OfOneTrack())});
    if (!name.starts_with("davis-")) continue;
    together.push_back(overlap.OfAllObjects());
    alone.push_back(overlap.OfOneTrack());
  }
  if (!together.empty()) PrintRow({"Mean of DAVIS", Score(Mean(together)), Score(Mean(alone))});
}

void PrintSteadiness(const fs::path& video, Preset preset) {
  const std::vector<Image> frames = FramesOf(video, 20, 40);
  double ours = 0;
  double theirs = 0;
  for (size_t i = 0; const Result& step : StepsOf(frames, {.preset = preset})) {
    const Image& first = frames[i];
    const Image& second = frames[++i];
    const CameraMotion motion = step.camera_motion.value_or(CameraMotion{});
    ours += ResidualOf(motion.homography.value_or(kNoMotion), first, second);
    theirs += ResidualOf(TrackCorners(first, second), first, second);
  }
  PrintRow({"What a hand-held clip's homography leaves, over the peer's", Score(ours / theirs)});
}

void PrintTrackCount(const fs::path& video, Preset preset) {
  std::set<int64_t> tracks;
  for (const Result& step : StepsOf(FramesOf(video, 0, 40), {.preset = preset})) {
    for (const Object& object : step.objects) {
      if (object.track_id) tracks.insert(*object.track_id);
    }
  }
  PrintRow({"Tracks in 40 steps of people who walk", absl::StrCat(tracks.size())});
}

Result SolveCalibrated(const fs::path& folder, Preset preset) {
  const std::string calibration = OrThrow(ReadFile(folder / "calib.txt"));
  const std::string_view files[] = {calibration};
  return OrThrow(SolveDisparity({.first = OrThrow(LoadImage(folder / "left.png")),
                                 .second = OrThrow(LoadImage(folder / "right.png")),
                                 .calibration = OrThrow(ParseCalibration(files))},
                                {.preset = preset}));
}

void PrintObstacles(const fs::path& frames, Preset preset) {
  size_t labelled = 0;
  std::vector<double> errors;
  std::vector<double> counts;
  for (const fs::path& frame : Entries(frames)) {
    const Result result = SolveCalibrated(frame, preset);
    counts.push_back(static_cast<double>(result.objects.size()));
    for (const LabelledObstacle& thing :
         OrThrow(ParseObstacles(OrThrow(ReadFile(frame / "labels.txt"))))) {
      ++labelled;
      const Object* match = MatchOf(thing, result.objects);
      if (match) errors.push_back(100 * std::abs(match->distance.value_or(0) / thing.distance - 1));
    }
  }
  PrintRow({"Labelled things that are found", absl::StrCat(errors.size(), " of ", labelled)});
  PrintRow({"Their median error in distance, %", errors.empty() ? "" : Score(Median(errors))});
  PrintRow({"Objects in the median frame", Whole(Median(counts))});
}

void PrintTable(const fs::path& rig, Preset preset) {
  constexpr double kLargestShare = 0.03;  // Of the image. More is a thing with a part of the table.
  using Points = std::vector<std::array<int, 2>>;
  const auto points = nlohmann::json::parse(OrThrow(ReadFile(rig / "points.json")));
  const Points things = points.at("objects");
  const Points table = points.at("ground");
  const Result result = SolveCalibrated(rig, preset);
  const auto count_in = [&](const std::vector<int>& regions, const Points& some) {
    return std::ranges::count_if(some, [&](const std::array<int, 2>& point) {
      return result.labels.contains(point[0], point[1]) &&
             std::ranges::binary_search(regions, result.labels(point[0], point[1]));
    });
  };
  const auto apart = std::ranges::count_if(result.objects, [&](const Object& object) {
    const double share =
        static_cast<double>(object.area) / static_cast<double>(result.labels.size());
    return share < kLargestShare && count_in(object.regions, things) == 1;
  });
  PrintRow({"Things on a table that are an object of their own",
            absl::StrCat(apart, " of ", things.size())});
  PrintRow({"Points of the table that are on the ground",
            absl::StrCat(count_in(result.ground.value_or(Ground{}).regions, table), " of ",
                         table.size())});
}

}  // namespace

void PrintObjects(const fs::path& data, Preset preset) {
  PrintClips(data / "clips", preset);
  PrintHeader(Title("Camera motion, tracks and obstacles", preset), {"Figure", "Value"});
  PrintSteadiness(data / "videos/shaky.mp4", preset);
  PrintTrackCount(data / "videos/walkers.avi", preset);
  PrintObstacles(data / "obstacles", preset);
  PrintTable(data / "rigs/zed-table", preset);
}

}  // namespace facet::bench
