// The check of a caller's options, which needs no pixels and so can run before any work.

#ifndef FACET_CORE_PIPELINE_VALIDATE_H_
#define FACET_CORE_PIPELINE_VALIDATE_H_

#include "absl/status/status.h"
#include "facet/options.h"

namespace facet {

// Fails with the reason OPTION_INVALID or OPTION_NOT_APPLICABLE.
absl::Status Validate(Problem problem, const Options& options);

// The same for the steps of a sequence.
absl::Status ValidateSequence(Problem problem, const Options& options);

// Refuses the options that need a calibration.
absl::Status ValidateUncalibrated(const Options& options);

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_VALIDATE_H_
