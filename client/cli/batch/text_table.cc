#include "client/cli/batch/text_table.h"

#include <algorithm>
#include <cstdint>
#include <utility>

#include "core/base/status.h"

namespace facet {
namespace {

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

absl::Status NotText() {
  return BadInput("LIST_NOT_TEXT", "the file is not text, or is damaged; save it as CSV in UTF-8");
}

void AppendUtf8(char32_t code, std::string& text) {
  constexpr uint8_t kLead[] = {0x00, 0xC0, 0xE0, 0xF0};
  int more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>(kLead[more] | code >> 6 * more);
  while (more-- > 0) text += static_cast<char>(0x80 | (code >> 6 * more & 0x3F));
}

absl::StatusOr<std::string> FromUtf16(std::string_view bytes, bool big_endian) {
  if (bytes.size() % 2 != 0) return NotText();
  const auto unit = [&](size_t i) -> char32_t {
    const auto a = static_cast<uint8_t>(bytes[i]);
    const auto b = static_cast<uint8_t>(bytes[i + 1]);
    return big_endian ? a << 8 | b : b << 8 | a;
  };
  std::string text;
  for (size_t i = 0; i < bytes.size(); i += 2) {
    char32_t code = unit(i);
    if (code >= 0xD800 && code < 0xE000) {  // The first of two surrogates.
      i += 2;
      if (code >= 0xDC00 || i == bytes.size() || (unit(i) & 0xFC00) != 0xDC00) return NotText();
      code = 0x10000 + ((code & 0x3FF) << 10 | (unit(i) & 0x3FF));
    }
    AppendUtf8(code, text);
  }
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
  // Without a mark, UTF-16 shows by the zero byte in its first character.
  const size_t zero = bytes.find('\0');
  const bool big_endian = bytes.starts_with("\xFE\xFF") || zero == 0;
  std::string text(bytes);
  if (big_endian || bytes.starts_with("\xFF\xFE") || zero == 1) {
    FACET_ASSIGN_OR_RETURN(text, FromUtf16(bytes, big_endian));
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
