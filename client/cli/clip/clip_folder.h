// The output folder of a clip: a subfolder of results for each step.

#ifndef FACET_CLIENT_CLI_CLIP_CLIP_FOLDER_H_
#define FACET_CLIENT_CLI_CLIP_CLIP_FOLDER_H_

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "core/output/result_folder.h"

namespace facet {

// Such as "000012".
std::string StepName(size_t step);

// Finds out before solving whether each of the steps could write files of these names.
absl::Status CheckSteps(const ResultFolder& clip, const InputSet& inputs, size_t steps,
                        const std::vector<std::string>& names);

// Deletes the results that an earlier run left in the folder and its step folders, so that none
// passes for this run's.
absl::Status RemoveEarlierResults(ResultFolder& clip, const InputSet& inputs);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_CLIP_CLIP_FOLDER_H_
