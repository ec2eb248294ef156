// Solving the pairs of a batch, several at a time.

#ifndef FACET_CLIENT_CLI_BATCH_BATCH_RUNNER_H_
#define FACET_CLIENT_CLI_BATCH_BATCH_RUNNER_H_

#include <filesystem>
#include <map>
#include <optional>
#include <stop_token>
#include <string>

#include "client/cli/batch/batch_list.h"
#include "client/cli/pair/session.h"
#include "client/cli/parsing/extras.h"
#include "core/output/preview.h"

namespace facet {

struct Batch {
  BatchList list;  // With paths that can be opened as they are.
  std::string list_path;
  std::filesystem::path output;
  std::map<Problem, Options> options;  // For each problem in the list.
  Extras extras;
  std::optional<ColorScale> preview_scale;
  int jobs = 1;
  bool quiet = false;
};

// Prints each failure as it happens, and returns the gravest one's code.
absl::Status RunBatch(const Batch& batch, const Session& session, const std::stop_token& interrupt);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_BATCH_BATCH_RUNNER_H_
