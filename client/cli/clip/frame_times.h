// Frames' times in seconds, as a file lists them or as their names tell them.

#ifndef FACET_CLIENT_CLI_CLIP_FRAME_TIMES_H_
#define FACET_CLIENT_CLI_CLIP_FRAME_TIMES_H_

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace facet {

// --times: on each line a number, or a date and time, which counts from 1970 and is in UTC unless
// it has a zone. It fails unless there are some, and they rise.
absl::StatusOr<std::vector<double>> ReadTimes(const std::string& path);

// Of such as 1403636579763555584.png, in nanoseconds since 1970, and 1305031102.175304.png.
std::optional<double> TimeInName(const std::filesystem::path& path);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_CLIP_FRAME_TIMES_H_
