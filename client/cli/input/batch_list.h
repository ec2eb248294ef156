// The list of pairs that `facet batch` reads. docs/batches.md gives its rules.

#ifndef FACET_CLIENT_CLI_INPUT_BATCH_LIST_H_
#define FACET_CLIENT_CLI_INPUT_BATCH_LIST_H_

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "facet/options.h"

namespace facet {

struct BatchPair {
  int line = 0;
  Problem problem = Problem::kDisparity;
  std::string first;  // These two are paths, as the list has them.
  std::string second;
  std::string name;  // One visible path component, unlike any other pair's in ASCII case too.
};

struct BatchList {
  std::vector<BatchPair> pairs;
  std::vector<absl::Status> bad_rows;  // Each names its line.
};

// Fails only if the bytes are no list at all, so that a bad row does not hold up the others.
absl::StatusOr<BatchList> ParseBatchList(std::string_view bytes);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_INPUT_BATCH_LIST_H_
