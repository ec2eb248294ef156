// The check of a caller's pixels.

#ifndef FACET_CORE_PIPELINE_CHECK_INPUTS_H_
#define FACET_CORE_PIPELINE_CHECK_INPUTS_H_

#include "absl/status/status.h"
#include "facet/options.h"
#include "facet/solve.h"

namespace facet {

absl::Status CheckInputs(Problem problem, const Inputs& inputs);

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_CHECK_INPUTS_H_
