#include "client/cli/input/text_table.h"

#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <utility>

#include "core/base/status.h"

namespace facet {
namespace {

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

absl::Status NotText() {
  return BadInput("LIST_NOT_TEXT", "the file is not text, or is damaged; save it as CSV in UTF-8");
}

// The byte order mark gives the order.
absl::StatusOr<std::string> FromUtf16(std::string bytes) {
  iconv_t converter = iconv_open("UTF-8", "UTF-16");
  if (reinterpret_cast<intptr_t>(converter) == -1) return absl::ErrnoToStatus(errno, "iconv");
  std::string text(bytes.size() * 3 / 2, '\0');
  char* in = bytes.data();
  char* out = text.data();
  size_t unread = bytes.size();
  size_t room = text.size();
  iconv(converter, &in, &unread, &out, &room);
  iconv_close(converter);
  if (unread > 0) return NotText();
  text.resize(text.size() - room);
  return text;
}

// Text pasted from a page or a document brings no-break and zero-width spaces with it.
std::string_view Trim(std::string_view text) {
  constexpr std::string_view kBlanks[] = {" ", "\t", "\xC2\xA0", "\xE2\x80\x8B", kByteOrderMark};
  for (size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view blank : kBlanks) {
      if (text.starts_with(blank)) text.remove_prefix(blank.size());
      if (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
  }
  return text;
}

// Moves `rest` from just after an opening quote to just after the closing one, if there is one.
bool TakeQuoted(std::string_view& rest, std::string& cell) {
  while (true) {
    const size_t quote = rest.find('"');
    if (quote == std::string_view::npos) return false;
    cell += rest.substr(0, quote);
    rest.remove_prefix(quote + 1);
    if (!rest.starts_with('"')) return true;
    cell += '"';
    rest.remove_prefix(1);
  }
}

TableRow SplitRow(int line, std::string_view rest, char separator) {
  TableRow row = {.line = line};
  while (!rest.empty()) {
    std::string cell;
    if (Trim(rest.substr(0, rest.find(separator))).starts_with('"')) {
      rest.remove_prefix(rest.find('"') + 1);
      if (!TakeQuoted(rest, cell)) row.open_quote = true;
    }
    const size_t end = std::min(rest.find(separator), rest.size());
    cell += rest.substr(0, end);
    row.cells.emplace_back(Trim(cell));
    rest.remove_prefix(std::min(end + 1, rest.size()));
  }
  while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
  return row;
}

}  // namespace

absl::StatusOr<std::string> DecodeText(std::string_view bytes) {
  std::string text(bytes);
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) {
    FACET_ASSIGN_OR_RETURN(text, FromUtf16(std::move(text)));
  }
  if (text.find('\0') != std::string::npos) return NotText();
  if (text.starts_with(kByteOrderMark)) text.erase(0, kByteOrderMark.size());
  if (text.ends_with('\x1A')) text.pop_back();  // DOS's end of file.
  return text;
}

std::vector<TableRow> SplitTable(std::string_view text, char separator) {
  std::vector<TableRow> rows;
  for (int line = 1; !text.empty(); ++line) {
    const std::string_view content = text.substr(0, text.find_first_of("\r\n"));
    text.remove_prefix(content.size());
    if (!text.empty()) text.remove_prefix(text.starts_with("\r\n") ? 2 : 1);
    if (Trim(content).starts_with('#') || content.starts_with("```")) continue;
    TableRow row = SplitRow(line, content, separator);
    if (!row.cells.empty()) rows.push_back(std::move(row));
  }
  return rows;
}

}  // namespace facet
