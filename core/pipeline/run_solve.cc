#include "core/pipeline/run_solve.h"

#include <chrono>
#include <new>
#include <utility>

#include "core/base/raster_memory.h"
#include "core/base/status.h"
#include "core/pipeline/check_inputs.h"
#include "core/pipeline/step.h"
#include "core/pipeline/validate.h"
#include "facet/sequence.h"
#include "facet/version.h"

namespace facet {
namespace {

// Checks the inputs, runs and times the step, and turns what it throws into a status.
absl::StatusOr<Result> Solve(const Plan& plan, const StepInputs& inputs, ClipState& clip,
                             const Control& control) try {
  const auto start = std::chrono::steady_clock::now();
  Context context(control);
  context.BeginStage("inspect", 0.01);
  const Image& first = *inputs.images[0];
  FACET_RETURN_IF_ERROR(CheckInputs(plan, inputs, context));
  FACET_ASSIGN_OR_RETURN(
      Result result, RunStep(plan.ForSize(first.width(), first.height()), inputs, clip, context));
  result.summary.version = Version();
  result.summary.stages = context.Finish();
  result.summary.solve_ms =
      std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
  return result;
} catch (const Cancelled&) {
  return Error(absl::StatusCode::kCancelled, "CANCELLED", "the solve was cancelled");
} catch (const std::bad_alloc&) {
  return Error(absl::StatusCode::kResourceExhausted, "OUT_OF_MEMORY",
               "the solve ran out of memory; use smaller images, or give it more");
}

absl::StatusOr<Result> SolvePair(Problem problem, const Inputs& inputs, const Options& options,
                                 const Control& control) {
  FACET_RETURN_IF_ERROR(Validate(problem, options));
  return RunSolve(MakePlan(problem, options, !inputs.initial.empty()), inputs, control);
}

// Either kind of sequence. It changes only when a frame succeeds.
struct Sequence {
  // Flow's first frame comes without an earlier one, and has no step.
  absl::StatusOr<std::optional<Result>> Add(const FrameExtras& extras, Images images,
                                            const Control& control) {
    FACET_RETURN_IF_ERROR(ValidateSequence(problem, options));
    ClipState next = clip;
    FACET_RETURN_IF_ERROR(next.clock.Tick(extras.time, options.fps));
    std::optional<Result> result;
    if (images[0]) {
      Plan plan = MakePlan(problem, options, !extras.initial.empty());
      plan.in_clip = true;
      FACET_ASSIGN_OR_RETURN(
          result, Solve(plan, {images, extras.initial, extras.initial_confidence, calibration},
                        next, control));
      result->time = (problem == Problem::kFlow ? clip : next).clock.now();
    } else {
      // Now, since a bad frame that was kept would fail every later step.
      Context context({.threads = 1});
      FACET_RETURN_IF_ERROR(CheckImage("`frame1`", *images[1], context));
    }
    clip = std::move(next);
    return result;
  }

  Problem problem;
  Options options;
  std::optional<Calibration> calibration;
  ClipState clip;
  std::shared_ptr<void> memory = HoldMemory();
};

SharedImage Share(Image image) { return std::make_shared<const Image>(std::move(image)); }

}  // namespace

absl::StatusOr<Result> RunSolve(const Plan& plan, const Inputs& inputs, const Control& control) {
  ClipState clip;
  return Solve(plan,
               {{Borrowed(inputs.first), Borrowed(inputs.second)},
                inputs.initial,
                inputs.initial_confidence,
                inputs.calibration},
               clip, control);
}

absl::StatusOr<Result> SolveDisparity(const Inputs& inputs, const Options& options,
                                      const Control& control) {
  return SolvePair(Problem::kDisparity, inputs, options, control);
}

absl::StatusOr<Result> SolveFlow(const Inputs& inputs, const Options& options,
                                 const Control& control) {
  return SolvePair(Problem::kFlow, inputs, options, control);
}

struct FlowSequence::State {
  Sequence sequence;
  SharedImage last_frame;
};

FlowSequence::FlowSequence(const Options& options) : state_(new State{{Problem::kFlow, options}}) {}
FlowSequence::FlowSequence(FlowSequence&&) noexcept = default;
FlowSequence& FlowSequence::operator=(FlowSequence&&) noexcept = default;
FlowSequence::~FlowSequence() = default;

absl::StatusOr<std::optional<Result>> FlowSequence::Add(Image frame, const Control& control) {
  return AddWith({}, std::move(frame), control);
}

absl::StatusOr<std::optional<Result>> FlowSequence::AddWith(const FrameExtras& extras, Image frame,
                                                            const Control& control) {
  const SharedImage newest = Share(std::move(frame));
  auto step = state_->sequence.Add(extras, {state_->last_frame, newest}, control);
  if (step.ok()) state_->last_frame = newest;
  return step;
}

struct DisparitySequence::State {
  Sequence sequence;
  std::optional<RasterSize> size;  // Of the first frame.
};

DisparitySequence::DisparitySequence(const Options& options, std::optional<Calibration> calibration)
    : state_(new State{{Problem::kDisparity, options, std::move(calibration)}}) {}
DisparitySequence::DisparitySequence(DisparitySequence&&) noexcept = default;
DisparitySequence& DisparitySequence::operator=(DisparitySequence&&) noexcept = default;
DisparitySequence::~DisparitySequence() = default;

absl::StatusOr<Result> DisparitySequence::Add(Image left, Image right, const Control& control) {
  return AddWith({}, std::move(left), std::move(right), control);
}

absl::StatusOr<Result> DisparitySequence::AddWith(const FrameExtras& extras, Image left,
                                                  Image right, const Control& control) {
  const RasterSize size = SizeOf(left);
  FACET_RETURN_IF_ERROR(CheckSameSize("IMAGE_SIZE_MISMATCH", "`left`", size,
                                      "the clip's first frame", state_->size.value_or(size)));
  FACET_ASSIGN_OR_RETURN(
      std::optional<Result> step,
      state_->sequence.Add(extras, {Share(std::move(left)), Share(std::move(right))}, control));
  state_->size = size;
  return std::move(step).value();
}

}  // namespace facet
