// A solve from checked inputs to its result: rectify, inspect, the preset's method, describe.

#ifndef FACET_CORE_PIPELINE_STAGES_H_
#define FACET_CORE_PIPELINE_STAGES_H_

#include "absl/status/statusor.h"
#include "core/base/context.h"
#include "core/matching/past.h"
#include "core/pipeline/clip_step.h"
#include "core/pipeline/plan.h"
#include "facet/result.h"
#include "facet/solve.h"

namespace facet {

// Leaves the summary's times to the caller. `clip` is null for a lone pair.
absl::StatusOr<Result> RunStages(const Plan& plan, const Inputs& inputs, ClipStep* clip,
                                 Context& context);

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_STAGES_H_
