#include "facet/solve.h"

#include "core/pipeline/run_solve.h"
#include "core/pipeline/stages.h"

namespace facet {
namespace {

absl::StatusOr<Result> SolvePair(Problem problem, const Inputs& inputs, const Options& options,
                                 const Control& control) {
  return RunSolve(problem, inputs, options, control, [&](Context& context) {
    return RunStages(problem, inputs, options, /*past=*/{}, context);
  });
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
