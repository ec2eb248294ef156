#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "bench/quality/tables.h"
#include "bench/support/report.h"
#include "bench/support/solve.h"
#include "core/eval/map_measures.h"
#include "core/io/file.h"
#include "facet/io.h"
#include "facet/sequence.h"
#include "nlohmann/json.hpp"

namespace facet::bench {
namespace {

constexpr int kRepeats = 3;

// Clips with a mask of the one object that moves in them, and the regions allowed for covering it.
constexpr const char* kObjectClips[] = {"segments/davis-blackswan", "segments/davis-camel",
                                        "segments/davis-car-shadow"};
constexpr int kStepsInClip = 3;
constexpr int kObjectRegions = 16;

// Each scene with the frame that comes before its pair.
constexpr std::pair<const char*, const char*> kEarlierFrames[] = {
    {"flow/hydrangea", "frame09.png"},
    {"flow/rubberwhale", "frame09.png"},
    {"flow/urban2", "frame09.png"},
    {"flow/sintel-alley1-0002", "frame01.png"},
    {"flow/sintel-bandage1-0035", "frame34.png"},
    {"flow/sintel-cave2-0002", "frame01.png"},
    {"flow/sintel-market5-0002", "frame01.png"}};

// Frames count from 1.
Image FrameOf(const std::filesystem::path& clip, int frame) {
  return OrThrow(LoadImage(clip / absl::StrCat("frame", frame, ".jpg")));
}

Raster<uint8_t> MaskOf(const std::filesystem::path& clip, int frame) {
  return OrThrow(LoadTruthMask(clip / absl::StrCat("mask", frame, ".png")));
}

Options ObjectOptions(const std::filesystem::path& clip, Preset preset) {
  const int range = nlohmann::json::parse(OrThrow(ReadFile(clip / "meta.json"))).at("max_motion");
  Options options = OptionsFor({.problem = Problem::kFlow, .range = range}, preset);
  options.regions = kObjectRegions;
  return options;
}

std::string ObjectTitle(const char* picked, Preset preset) {
  return Title(absl::StrCat("A moving object in at most ", kObjectRegions, " regions, with the ",
                            picked, " picked by the true mask"),
               preset);
}

std::vector<Result> StepsOf(const std::vector<Image>& frames, const Options& options) {
  FlowSequence sequence(options);
  std::vector<Result> steps;
  for (const Image& frame : frames) {
    if (auto step = OrThrow(sequence.Add(frame))) steps.push_back(*std::move(step));
  }
  return steps;
}

}  // namespace

void PrintSequences(const std::filesystem::path& data, Preset preset) {
  PrintHeader(Title("Sequences", preset),
              {"Scene", "Error alone", "In a sequence", "Time of the step over the lone pair's"});
  std::vector<double> alone_errors;
  std::vector<double> step_errors;
  std::vector<double> ratios;
  for (const auto& [name, earlier] : kEarlierFrames) {
    const ScenePair scene = OrThrow(LoadScene(data, name));
    const Options options = OptionsFor(scene, preset);
    const std::vector<Image> frames = {OrThrow(LoadImage(data / name / "seq" / earlier)),
                                       scene.inputs.first, scene.inputs.second};
    std::vector<double> alone_ms;
    std::vector<double> step_ms;
    Result alone;
    Result step;
    for (int i = 0; i < kRepeats; ++i) {
      alone = Solve(scene, options);
      step = StepsOf(frames, options).back();
      alone_ms.push_back(alone.summary.solve_ms);
      step_ms.push_back(step.summary.solve_ms);
    }
    alone_errors.push_back(ErrorOf(alone.field, scene));
    step_errors.push_back(ErrorOf(step.field, scene));
    ratios.push_back(std::ranges::min(step_ms) / std::ranges::min(alone_ms));
    PrintRow({name, Score(alone_errors.back()), Score(step_errors.back()), Score(ratios.back())});
  }
  PrintRow({"Mean", Score(Mean(alone_errors)), Score(Mean(step_errors)), Score(Mean(ratios))});
}

void PrintMovingObjects(const std::filesystem::path& data, Preset preset) {
  PrintHeader(ObjectTitle("regions", preset), {"Clip", "Frames", "IoU"});
  std::vector<double> scores;
  for (const char* clip : kObjectClips) {
    for (int frame = 1; frame <= kStepsInClip; ++frame) {
      const Inputs pair = {FrameOf(data / clip, frame), FrameOf(data / clip, frame + 1)};
      const Result result = OrThrow(SolveFlow(pair, ObjectOptions(data / clip, preset)));
      scores.push_back(OrThrow(MovingObjectIou(result.labels, MaskOf(data / clip, frame))));
      PrintRow({clip, absl::StrCat(frame, "-", frame + 1), Score(scores.back())});
    }
  }
  PrintRow({"Mean", "", Score(Mean(scores))});
}

void PrintTracks(const std::filesystem::path& data, Preset preset) {
  PrintHeader(ObjectTitle("tracks", preset), {"Clip", "IoU in the last step"});
  std::vector<double> scores;
  for (const char* clip : kObjectClips) {
    std::vector<Image> frames(kStepsInClip + 1);
    for (int i = 0; i <= kStepsInClip; ++i) frames[i] = FrameOf(data / clip, i + 1);
    const std::vector<Result> steps = StepsOf(frames, ObjectOptions(data / clip, preset));
    scores.push_back(OrThrow(TrackedObjectIou(steps.front(), MaskOf(data / clip, 1), steps.back(),
                                              MaskOf(data / clip, kStepsInClip))));
    PrintRow({clip, Score(scores.back())});
  }
  PrintRow({"Mean", Score(Mean(scores))});
}

}  // namespace facet::bench
