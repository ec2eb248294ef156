#include "facet/solve.h"

#include "core/base/status.h"
#include "core/pipeline/run_solve.h"
#include "core/pipeline/validate.h"

namespace facet {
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
