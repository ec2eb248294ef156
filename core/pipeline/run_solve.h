// The public solve calls, for a plan that the options alone cannot make.

#ifndef FACET_CORE_PIPELINE_RUN_SOLVE_H_
#define FACET_CORE_PIPELINE_RUN_SOLVE_H_

#include "absl/status/statusor.h"
#include "core/pipeline/plan.h"
#include "facet/solve.h"

namespace facet {

absl::StatusOr<Result> RunSolve(const Plan& plan, const Inputs& inputs, const Control& control);

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_RUN_SOLVE_H_
