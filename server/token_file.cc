#include "server/token_file.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "core/base/status.h"
#include "core/io/file.h"

namespace facet {

absl::StatusOr<std::vector<std::string>> ParseTokens(const std::string& text) {
  constexpr char kByteOrderMark[] = "\xEF\xBB\xBF";
  std::vector<std::string> tokens;
  int number = 0;
  for (absl::string_view line : absl::StrSplit(absl::StripPrefix(text, kByteOrderMark), '\n')) {
    ++number;
    line = absl::StripAsciiWhitespace(line);
    if (line.empty() || line.front() == '#') continue;
    if (!std::ranges::all_of(line, absl::ascii_isgraph)) {
      return BadInput(
          "TOKEN_FILE_INVALID",
          absl::StrFormat("line %d: a token must be printable ASCII without spaces", number));
    }
    tokens.emplace_back(line);
  }
  if (tokens.empty())
    return BadInput("TOKEN_FILE_INVALID", "there is no token; put one on each line");
  return tokens;
}

absl::StatusOr<std::vector<std::string>> LoadTokens(const std::string& path) {
  const absl::StatusOr<std::string> text = ReadFile(path, kMaxTextBytes);
  if (!text.ok()) return About("--token-file", text.status());
  absl::StatusOr<std::vector<std::string>> tokens = ParseTokens(*text);
  if (!tokens.ok()) return About("--token-file: " + path, tokens.status());
  return tokens;
}

}  // namespace facet
