#include "core/pipeline/run_solve.h"

#include <chrono>
#include <new>

#include "core/base/context.h"
#include "core/base/status.h"
#include "core/pipeline/check_inputs.h"
#include "core/pipeline/stages.h"
#include "core/pipeline/validate.h"
#include "core/pipeline/withhold.h"
#include "facet/solve.h"
#include "facet/version.h"

namespace facet {

absl::StatusOr<Result> RunSolve(const Plan& plan, const Inputs& inputs, const Control& control,
                                ClipStep* clip) {
  const auto start = std::chrono::steady_clock::now();

  try {
    Context context(control);
    context.BeginStage("inspect", 0.01);
    FACET_RETURN_IF_ERROR(CheckInputs(plan, inputs, context));
    FACET_ASSIGN_OR_RETURN(
        Result result, RunStages(plan.ForSize(inputs.first.width(), inputs.first.height()), inputs,
                                 clip, context));
    Withhold(plan, result, context);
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
}

namespace {

absl::StatusOr<Result> SolvePair(Problem problem, const Inputs& inputs, const Options& options,
                                 const Control& control) {
  FACET_RETURN_IF_ERROR(Validate(problem, options));
  return RunSolve(MakePlan(problem, options, !inputs.initial.empty()), inputs, control);
}

}  // namespace

absl::StatusOr<Result> SolveDisparity(const Inputs& inputs, const Options& options,
                                      const Control& control) {
  return SolvePair(Problem::kDisparity, inputs, options, control);
}

absl::StatusOr<Result> SolveFlow(const Inputs& inputs, const Options& options,
                                 const Control& control) {
  return SolvePair(Problem::kFlow, inputs, options, control);
}

}  // namespace facet
