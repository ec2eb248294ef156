// Frames' times in seconds, as a file lists them or as their names tell them.

#include <algorithm>
#include <cmath>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/time/time.h"
#include "client/cli/input/footage.h"
#include "client/cli/input/text_table.h"
#include "core/base/status.h"
#include "core/io/file.h"

namespace facet {
namespace {

double InSeconds(int64_t nanoseconds) {
  return static_cast<double>(static_cast<long double>(nanoseconds) / 1e9L);
}

// Whole numbers of 18 or 19 digits are nanoseconds, as is any stamp from 1974 on. Shorter ones
// could be in any unit, or be counters.
std::optional<double> FromNanoseconds(const std::string& text) {
  int64_t count = 0;
  if (text.size() < 18 || text.size() > 19 || !absl::SimpleAtoi(text, &count)) return std::nullopt;
  return InSeconds(count);
}

std::optional<double> ParseTime(const std::string& text) {
  if (const std::optional<double> stamp = FromNanoseconds(text)) return stamp;
  if (double seconds = 0; absl::SimpleAtod(text, &seconds))
    return std::isfinite(seconds) ? std::optional(seconds) : std::nullopt;
  for (const char* format : {"%Y-%m-%d %H:%M:%E*S", "%Y-%m-%d %H:%M:%E*S %Ez",
                             "%Y-%m-%d%ET%H:%M:%E*S", "%Y-%m-%d%ET%H:%M:%E*S%Ez"}) {
    if (absl::Time time; absl::ParseTime(format, text, &time, nullptr))
      return InSeconds(absl::ToUnixNanos(time));
  }
  return std::nullopt;
}

}  // namespace

absl::StatusOr<std::vector<double>> ReadTimes(const std::string& path) {
  const absl::StatusOr<std::string> bytes = ReadFile(path, kMaxTextBytes);
  if (!bytes.ok()) return About("--times", bytes.status());
  const auto refuse = [&path](const char* reason, const std::string& cause) {
    return BadInput(reason, absl::StrFormat("--times: %s %s", path, cause));
  };
  const absl::StatusOr<std::string> text = DecodeText(*bytes);
  if (!text.ok()) return refuse("TIMES_UNREADABLE", "is not text; save it as text in UTF-8");
  std::vector<double> times;
  for (const TableRow& row : SplitTable(*text, ',')) {
    const std::string line = absl::StrJoin(row.cells, ",");
    const std::optional<double> time = ParseTime(line);
    if (!time) {
      return refuse("TIMES_UNREADABLE",
                    absl::StrFormat("has \"%.60s\" in line %d; give one time on each line, such as "
                                    "0.25 or 2011-09-26 13:02:25.96, and start other lines with #",
                                    line, row.line));
    }
    if (!times.empty() && *time <= times.back()) {
      return refuse("TIME_INVALID",
                    absl::StrFormat("has %.60s in line %d, which is not after the time before it; "
                                    "give times that rise, with enough digits",
                                    line, row.line));
    }
    times.push_back(*time);
  }
  if (times.empty()) return refuse("TIMES_UNREADABLE", "holds no times; give one for each frame");
  return times;
}

std::optional<double> TimeInName(const std::filesystem::path& path) {
  const std::string stem = path.stem();
  if (stem.find_first_not_of("0123456789.") != std::string::npos) return std::nullopt;
  return std::ranges::count(stem, '.') == 1 ? ParseTime(stem) : FromNanoseconds(stem);
}

}  // namespace facet
