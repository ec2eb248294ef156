#include "facet/solve.h"

#include <chrono>
#include <new>

#include "core/base/context.h"
#include "core/base/status.h"
#include "core/options/validate.h"
#include "core/pipeline/check_inputs.h"
#include "core/pipeline/stages.h"

namespace facet {
namespace {

absl::StatusOr<Result> Solve(Problem problem, const Inputs& inputs, const Options& options,
                             const Control& control) {
  const auto start = std::chrono::steady_clock::now();
  FACET_RETURN_IF_ERROR(Validate(problem, options));

  try {
    Context context(control);
    context.BeginStage("inspect", 0.01);
    FACET_RETURN_IF_ERROR(CheckInputs(problem, inputs, options, context));
    Result result = RunStages(problem, inputs, options, context);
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

}  // namespace

absl::StatusOr<Result> SolveDisparity(const Inputs& inputs, const Options& options,
                                      const Control& control) {
  return Solve(Problem::kDisparity, inputs, options, control);
}

absl::StatusOr<Result> SolveFlow(const Inputs& inputs, const Options& options,
                                 const Control& control) {
  return Solve(Problem::kFlow, inputs, options, control);
}

}  // namespace facet
