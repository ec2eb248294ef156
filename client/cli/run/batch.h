// Solving the pairs of a batch, several at a time.

#ifndef FACET_CLIENT_CLI_RUN_BATCH_H_
#define FACET_CLIENT_CLI_RUN_BATCH_H_

#include <map>
#include <string>

#include "client/cli/input/batch_list.h"
#include "client/cli/run/session.h"

namespace facet {

struct Batch {
  BatchList list;  // With paths that can be opened as they are.
  std::string list_path;
  Job common;                   // As the flags give it.
  std::map<Problem, Job> jobs;  // The share of that for each problem in the list.
  int at_once = 1;
};

// Prints each failure as it happens, and returns the gravest one's code.
absl::Status RunBatch(const Batch& batch, const Session& session);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_RUN_BATCH_H_
