#include "bench/sequence_figures.h"

#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "bench/dataset.h"
#include "bench/report.h"
#include "core/eval/map_measures.h"
#include "core/eval/measures.h"
#include "facet/io.h"
#include "facet/sequence.h"

namespace facet::bench {
namespace {

constexpr int kRepeats = 3;

// Each scene with the frame that comes before its pair.
constexpr std::pair<const char*, const char*> kEarlierFrames[] = {
    {"flow/hydrangea", "frame09.png"},
    {"flow/rubberwhale", "frame09.png"},
    {"flow/urban2", "frame09.png"},
    {"flow/sintel-alley1-0002", "frame01.png"},
    {"flow/sintel-bandage1-0035", "frame34.png"},
    {"flow/sintel-cave2-0002", "frame01.png"},
    {"flow/sintel-market5-0002", "frame01.png"}};

std::vector<Result> StepsOf(const std::vector<Image>& frames, const Options& options) {
  FlowSequence sequence(options);
  std::vector<Result> steps;
  for (const Image& frame : frames) {
    if (auto step = OrThrow(sequence.Add(frame))) steps.push_back(*std::move(step));
  }
  return steps;
}

struct Outcome {
  void Add(const Result& result, const Field& truth) {
    error = OrThrow(Evaluate(result.field, truth)).mean_error;
    ms = std::min(ms, result.summary.solve_ms);
  }

  double error = 0;
  double ms = std::numeric_limits<double>::infinity();
};

}  // namespace

void PrintSequences(const std::filesystem::path& data, Preset preset) {
  PrintHeader(Title("Sequences", preset),
              {"Scene", "Error alone", "In a sequence", "Time of the step over the lone pair's"});
  std::vector<double> alone_errors;
  std::vector<double> step_errors;
  std::vector<double> ratios;
  for (const auto& [name, earlier] : kEarlierFrames) {
    const DataScene scene = LoadScene(data, name);
    const Options options = OptionsFor(scene, preset);
    const std::vector<Image> frames = {OrThrow(LoadImage(data / name / "seq" / earlier)),
                                       scene.inputs.first, scene.inputs.second};
    Outcome alone;
    Outcome step;
    for (int i = 0; i < kRepeats; ++i) {
      alone.Add(Solve(scene, options), scene.truth);
      step.Add(StepsOf(frames, options).back(), scene.truth);
    }
    alone_errors.push_back(alone.error);
    step_errors.push_back(step.error);
    ratios.push_back(step.ms / alone.ms);
    PrintRow({name, Score(alone.error), Score(step.error), absl::StrFormat("%.2f", ratios.back())});
  }
  PrintRow({"Mean", Score(Mean(alone_errors)), Score(Mean(step_errors)),
            absl::StrFormat("%.2f", Mean(ratios))});
}

void PrintTracks(const std::filesystem::path& data, Preset preset) {
  PrintHeader(Title(absl::StrCat("Tracks, at most ", kObjectRegions, " regions"), preset),
              {"Clip", "IoU in the last step"});
  std::vector<double> scores;
  for (const char* clip : kObjectClips) {
    const DataScene start = LoadClipStep(data, clip, 1);
    std::vector<Image> frames = {start.inputs.first};
    for (int step = 1; step <= kStepsInClip; ++step)
      frames.push_back(LoadClipStep(data, clip, step).inputs.second);
    Options options = OptionsFor(start, preset);
    options.regions = kObjectRegions;
    const std::vector<Result> steps = StepsOf(frames, options);
    scores.push_back(
        OrThrow(TrackedObjectIou(steps.front(), LoadClipObject(data, clip, 1), steps.back(),
                                 LoadClipObject(data, clip, kStepsInClip))));
    PrintRow({clip, Score(scores.back())});
  }
  PrintRow({"Mean", Score(Mean(scores))});
}

}  // namespace facet::bench
