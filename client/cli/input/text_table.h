// A table of text, as editors and spreadsheets save it.

#ifndef FACET_CLIENT_CLI_INPUT_TEXT_TABLE_H_
#define FACET_CLIENT_CLI_INPUT_TEXT_TABLE_H_

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace facet {

// Drops a byte order mark, and turns UTF-16 that has one into UTF-8. 8-bit text stays as it is.
absl::StatusOr<std::string> DecodeText(std::string_view bytes);

struct TableRow {
  int line = 0;                    // From 1.
  std::vector<std::string> cells;  // Unquoted and trimmed. The last is not empty.
  bool open_quote = false;         // The line ends inside quotes.
};

// A row for each line that is not empty, a # comment or a Markdown fence. A cell never spans lines,
// so a stray quote spoils one row only.
std::vector<TableRow> SplitTable(std::string_view text, char separator);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_INPUT_TEXT_TABLE_H_
