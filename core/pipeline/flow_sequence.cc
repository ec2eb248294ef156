#include "facet/sequence.h"

#include <memory>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "core/base/status.h"
#include "core/matching/inspect/inspect.h"
#include "core/pipeline/check_inputs.h"
#include "core/pipeline/clip_step.h"
#include "core/pipeline/clock.h"
#include "core/pipeline/run_solve.h"
#include "core/pipeline/validate.h"
#include "core/scene/carry.h"
#include "core/scene/flow_scene.h"
#include "core/scene/repeats.h"
#include "core/scene/tracks.h"

namespace facet {
namespace {

struct Memory {
  // In the last frame. Empty at the start and after a cut. It is shared, since a step that fails
  // must leave the memory as it was.
  std::shared_ptr<const Past> past = std::make_shared<Past>();
  Tracks tracks;
  SceneMemory scene;
  Repeats repeats;
};

struct FlowStep final : ClipStep {
  FlowStep(const Plan& of, Memory from) : plan(of), memory(std::move(from)) {}

  const Past& Foresee(const Image& /*first*/, const WorkingGrid& grid, Context& context) override {
    return grid.IsIdentity() ? *memory.past : (entered = grid.Enter(*memory.past, context));
  }

  void Follow(const Image& first, const Image& second, Result& result, Context& context) override {
    const bool cut = IsCut(result);
    if (cut) {
      memory.scene.tracker.EndAll();
      memory.scene.colors = {};
    } else if (plan.has_objects()) {
      const double scale = plan.ForSize(first.width(), first.height()).scale;
      FindFlowScene(first, second, scale, &memory.scene, result, context);
    }
    Tracks tracks = AssignTracks(memory.tracks, memory.past->regions.labels, result.labels,
                                 result.regions, context);
    // A repeated frame has one region, which must not end the tracks of all others.
    const bool repeated = memory.repeats.Observe(first.channels[0], second.channels[0], context);
    if (repeated) result.summary.warnings.push_back(RepeatedFrame());
    if (repeated && !memory.past->empty()) {
      memory.tracks.next_id = tracks.next_id;
      return;
    }
    memory.tracks = std::move(tracks);
    memory.past = std::make_shared<Past>(cut ? Past() : CarryForward(result, context));
  }

  const Plan& plan;
  Memory memory;
  Past entered;
};

}  // namespace

struct FlowSequence::State {
  absl::StatusOr<Result> Step(const Inputs& frames, const Control& control) {
    const Plan plan = MakePlan(Problem::kFlow, options);
    FlowStep step(plan, memory);
    FACET_ASSIGN_OR_RETURN(Result result, RunSolve(plan, frames, control, &step));
    memory = std::move(step.memory);
    return result;
  }

  Options options;
  std::optional<Image> last_frame;
  Clock clock;
  Memory memory;
};

FlowSequence::FlowSequence(const Options& options) : state_(new State{options}) {}
FlowSequence::FlowSequence(FlowSequence&&) noexcept = default;
FlowSequence& FlowSequence::operator=(FlowSequence&&) noexcept = default;
FlowSequence::~FlowSequence() = default;

absl::StatusOr<std::optional<Result>> FlowSequence::Add(Image frame, const Control& control) {
  return AddAt(std::nullopt, std::move(frame), control);
}

absl::StatusOr<std::optional<Result>> FlowSequence::AddAt(std::optional<double> time, Image frame,
                                                          const Control& control) {
  FACET_RETURN_IF_ERROR(ValidateSequence(Problem::kFlow, state_->options));
  Clock clock = state_->clock;
  FACET_RETURN_IF_ERROR(clock.Tick(time, state_->options.fps));
  if (!state_->last_frame) {
    // Now, since a bad frame that was kept would fail every later step.
    Context context({.threads = 1});
    FACET_RETURN_IF_ERROR(CheckImage("`frame1`", frame, context));
    state_->last_frame = std::move(frame);
    state_->clock = clock;
    return std::nullopt;
  }
  Inputs frames = {*std::move(state_->last_frame), std::move(frame)};
  Image* kept = &frames.first;
  // Also when the caller's callback throws.
  const absl::Cleanup keep = [&] { state_->last_frame = std::move(*kept); };
  absl::StatusOr<Result> result = state_->Step(frames, control);
  if (!result.ok()) return result.status();
  kept = &frames.second;
  result->time = std::exchange(state_->clock, clock).now();
  return result;
}

}  // namespace facet
