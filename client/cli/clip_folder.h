// The output folder of a clip: a subfolder of results for each step.

#ifndef FACET_CLIENT_CLI_CLIP_FOLDER_H_
#define FACET_CLIENT_CLI_CLIP_FOLDER_H_

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/status.h"

namespace facet {

// Such as "000012".
std::string StepName(size_t step);

// Deletes the results that an earlier run left in `dir` and its step folders, so that none passes
// for this run's. Other files stay, and so do the `inputs`, whatever their names.
absl::Status RemoveEarlierResults(const std::filesystem::path& dir,
                                  const std::vector<std::string>& inputs);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_CLIP_FOLDER_H_
