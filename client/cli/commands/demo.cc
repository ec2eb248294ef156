// `facet demo`: renders scenes, solves them, and scores the results.

#include <iostream>
#include <memory>

#include "absl/strings/str_format.h"
#include "client/cli/commands/flags.h"
#include "core/base/status.h"
#include "core/eval/measures.h"
#include "core/eval/synthetic/scene.h"
#include "core/eval/synthetic/world.h"
#include "core/io/codecs/encode.h"
#include "core/output/preview.h"

namespace facet {
namespace {

constexpr int kWidth = 480;
constexpr int kHeight = 360;

constexpr char kEpilogue[] =
    R"(The scenes are rendered, so their true disparity and flow are known. DIR/disparity and DIR/flow
show slanted, moving layers. DIR/objects shows three boxes on a floor, from a calibrated camera at
a height of 1.2 m. Each folder gets the inputs, the truth and the results.

Example:
  facet demo -o demo
  facet flow demo/flow/frame1.png demo/flow/frame2.png --regions 3 -o out)";

struct DemoFlags {
  std::string output;
  RunFlags run;
};

struct Exercise {
  std::string name;
  CliJob job;
  RenderedPair pair;
};

// Three boxes in a room, from a camera that is 1.2 m above the floor and looks down a little.
Exercise BoxesOnAFloor() {
  const World world = {.width = kWidth,
                       .height = kHeight,
                       .camera = {.fx = 400, .fy = 400, .cx = 239.5, .cy = 179.5, .baseline = 0.2},
                       .pose = [](int) { return CameraPose{.height = 1.2, .pitch = 0.2}; },
                       .backdrop_distance = 9,
                       .boxes = {{{-0.9, 3}, {0.6, 0.5, 0.6}, 0.4, {.color = {0.7F, 0.35F, 0.25F}}},
                                 {{1.2, 4}, {0.5, 1.4, 0.5}, -0.3, {.color = {0.3F, 0.55F, 0.35F}}},
                                 {{0, 5.5}, {1.2, 0.8, 0.7}, 0.1, {.color = {0.7F, 0.6F, 0.25F}}}}};
  const StereoCamera& camera = world.camera;
  const std::string calibration =
      absl::StrFormat("cam0=[%g 0 %g; 0 %g %g; 0 0 1]\ndoffs=0\nbaseline=%g\n", camera.fx,
                      camera.cx, camera.fy, camera.cy, 1000 * camera.baseline);
  return {"objects",
          {.calibration = {{"calib.txt", calibration}}},
          {world.Render(0), world.Render(0, View::kRight), world.Disparity(0)}};
}

// Stages the inputs and the truth. They are given away, so that a later result leaves them alone.
absl::Status Prepare(ResultFolder& folder, const CliJob& job, const Step& step,
                     const Field& truth) {
  FACET_RETURN_IF_ERROR(folder.Open());
  FACET_RETURN_IF_ERROR(folder.Check(StepNames(job)));
  std::vector<InputFile> inputs = {step.first, step.second};
  inputs.insert(inputs.end(), job.calibration.begin(), job.calibration.end());
  for (const InputFile& file : inputs) FACET_RETURN_IF_ERROR(folder.Give(file.path, file.bytes));
  return job.problem == Problem::kFlow ? folder.Give("truth.flo", EncodeFlo(truth))
                                       : folder.Give("truth.pfm", EncodePfm(truth[0]));
}

absl::Status PrintScore(const Exercise& exercise, const Result& result) {
  FACET_ASSIGN_OR_RETURN(const Measures score, Evaluate(result.field, exercise.pair.truth));
  std::cout << absl::StreamFormat(
      "%-9s  mean error %.2f px, %4.1f%% of pixels off by over 1 px, %d regions, %.0f ms\n",
      exercise.name, score.mean_error, score.bad_1_percent, result.regions.size(),
      result.summary.solve_ms);
  if (result.ground && result.ground->plane) {
    std::cout << absl::StreamFormat("%11sthe camera is %.2f m above the ground\n", "",
                                    result.ground->plane->distance);
  }
  if (result.free_space)
    std::cout << absl::StreamFormat("%11s%s\n", "", WayAhead(*result.free_space));
  for (const Object& object : result.objects) {
    if (!object.distance || !object.size || object.wall == true) continue;
    const auto [width, height, length] = *object.size;
    std::cout << absl::StreamFormat("%11sobject %d is %.1f m away, %.1f m wide and %.1f m high\n",
                                    "", object.id, *object.distance, width, height);
  }
  std::cout << std::flush;
  return absl::OkStatus();
}

absl::Status Run(const DemoFlags& flags, const std::stop_token& interrupt) {
  const bool save = !flags.output.empty();
  const InputSet no_inputs;
  ResultFolder root(flags.output, no_inputs);
  if (save) FACET_RETURN_IF_ERROR(root.Open());
  FACET_ASSIGN_OR_RETURN(const Session session, Session::Open(flags.run, interrupt));

  const Scene layers = DemoScene(kWidth, kHeight);
  for (const Exercise& exercise :
       {Exercise{"disparity", {Problem::kDisparity}, RenderStereo(layers)},
        Exercise{"flow", {Problem::kFlow}, RenderFlow(layers)}, BoxesOnAFloor()}) {
    const auto& [name, job, pair] = exercise;
    const bool flow = job.problem == Problem::kFlow;
    Step step = {{flow ? "frame1.png" : "left.png", EncodePng(pair.first)},
                 {flow ? "frame2.png" : "right.png", EncodePng(pair.second)}};
    ResultFolder folder(root.dir() / name, no_inputs);
    if (save) FACET_RETURN_IF_ERROR(Prepare(folder, job, step, pair.truth));
    ProgressBar bar(!flags.run.quiet);
    FACET_RETURN_IF_ERROR(session.Solve(job, step, Session::ShowOn(bar)));
    bar.Clear();
    FACET_RETURN_IF_ERROR(PrintScore(exercise, step.result));
    if (!save) continue;
    const ColorScale scale = step.NeededScale();
    FACET_RETURN_IF_ERROR(StageStep(folder, job, step, scale, scale).status());
    FACET_RETURN_IF_ERROR(folder.Replace());
  }

  if (!flags.run.quiet) {
    Say(save ? "Look at objects/overlay.png, disparity/preview.png and flow/preview.png in " +
                   flags.output
             : "Add -o DIR to keep the images and the results.");
  }
  return absl::OkStatus();
}

}  // namespace

Command DeclareDemo(CLI::App& app) {
  const auto flags = std::make_shared<DemoFlags>();
  app.description("Render scenes, solve them, and score the results")->footer(kEpilogue);
  AddText(app, "-o,--output DIR", "Keep the images and the results here", flags->output);
  AddRunFlags(app, flags->run);
  return [flags](const std::stop_token& interrupt) { return Run(*flags, interrupt); };
}

}  // namespace facet
