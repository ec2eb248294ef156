// What surrounds the stages of every public solve.

#ifndef FACET_CORE_PIPELINE_RUN_SOLVE_H_
#define FACET_CORE_PIPELINE_RUN_SOLVE_H_

#include <functional>

#include "absl/status/statusor.h"
#include "core/base/context.h"
#include "facet/solve.h"

namespace facet {

// Checks the options and the inputs, times the stages, and turns what they throw into a status.
absl::StatusOr<Result> RunSolve(Problem problem, const Inputs& inputs, const Options& options,
                                const Control& control,
                                const std::function<Result(Context&)>& stages);

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_RUN_SOLVE_H_
