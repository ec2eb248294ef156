// The lists that users write, as editors and spreadsheets save them: a batch's pairs, and a clip's
// times. docs/batches.md and docs/clips.md give their rules.

#ifndef FACET_CLIENT_CLI_INPUT_TEXT_LISTS_H_
#define FACET_CLIENT_CLI_INPUT_TEXT_LISTS_H_

#include <filesystem>
#include <optional>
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

// --times: on each line a number, or a date and time, which counts from 1970 and is in UTC unless
// it has a zone. It fails unless there are some, and they rise.
absl::StatusOr<std::vector<double>> ReadTimes(const std::string& path);

// Of such as 1403636579763555584.png, in nanoseconds since 1970, and 1305031102.175304.png.
std::optional<double> TimeInName(const std::filesystem::path& path);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_INPUT_TEXT_LISTS_H_
