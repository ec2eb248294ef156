#include <optional>
#include <utility>

#include "absl/strings/str_format.h"
#include "core/base/status.h"
#include "core/matching/inspect/inspect.h"
#include "core/pipeline/clip_step.h"
#include "core/pipeline/clock.h"
#include "core/pipeline/presets.h"
#include "core/pipeline/run_solve.h"
#include "core/pipeline/validate.h"
#include "core/scene/stereo_video.h"
#include "facet/sequence.h"

namespace facet {
namespace {

struct Memory {
  StereoVideo video;
  RigMemory rig;
  Clock clock;
};

struct StereoStep final : ClipStep {
  StereoStep(const Plan& of, Memory from) : plan(of), memory(std::move(from)) {}

  const Past& Foresee(const Image& first, const WorkingGrid& grid, Context& context) override {
    context.BeginStage("motion", 0.05);
    const auto* method = std::get_if<AffineMethod>(&plan.method);
    past = memory.video.Foresee(first, grid, method != nullptr ? method->flow : kClipMatching,
                                context);
    return past;
  }

  RigMemory* rig() override { return &memory.rig; }

  void Follow(const Image& first, const Image& /*second*/, Result& result,
              Context& context) override {
    std::optional<StereoSceneSettings> settings;
    if (plan.has_objects() && !FindSwap(result.summary))
      settings = {View::kLeft, plan.constant, plan.up};
    result.time = memory.clock.now();
    memory.video.Follow(first, past, settings, result, context);
  }

  const Plan& plan;
  Memory memory;
  Past past;
};

}  // namespace

struct DisparitySequence::State {
  Options options;
  std::optional<Calibration> calibration;
  std::optional<std::pair<int, int>> size;  // Of the first frame.
  Memory memory;
};

DisparitySequence::DisparitySequence(const Options& options, std::optional<Calibration> calibration)
    : state_(new State{options, std::move(calibration)}) {}
DisparitySequence::DisparitySequence(DisparitySequence&&) noexcept = default;
DisparitySequence& DisparitySequence::operator=(DisparitySequence&&) noexcept = default;
DisparitySequence::~DisparitySequence() = default;

absl::StatusOr<Result> DisparitySequence::Add(Image left, Image right, const Control& control) {
  return AddAt(std::nullopt, std::move(left), std::move(right), control);
}

absl::StatusOr<Result> DisparitySequence::AddAt(std::optional<double> time, Image left, Image right,
                                                const Control& control) {
  FACET_RETURN_IF_ERROR(ValidateSequence(Problem::kDisparity, state_->options));
  const std::pair size(left.width(), left.height());
  if (const auto [width, height] = state_->size.value_or(size); std::pair(width, height) != size) {
    return BadInput(
        "IMAGE_SIZE_MISMATCH",
        absl::StrFormat(
            "`left` is %dx%d, but the clip's first frame is %dx%d; all frames must have one size",
            size.first, size.second, width, height));
  }
  const Plan plan = MakePlan(Problem::kDisparity, state_->options);
  StereoStep step(plan, state_->memory);
  FACET_RETURN_IF_ERROR(step.memory.clock.Tick(time, state_->options.fps));
  FACET_ASSIGN_OR_RETURN(
      Result result,
      RunSolve(plan, {std::move(left), std::move(right), {}, state_->calibration}, control, &step));
  state_->memory = std::move(step.memory);
  state_->size = size;
  return result;
}

}  // namespace facet
