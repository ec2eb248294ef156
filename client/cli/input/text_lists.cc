#include "client/cli/input/text_lists.h"

#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <map>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/time/time.h"
#include "core/base/status.h"
#include "core/io/file.h"
#include "core/pipeline/clock.h"

namespace facet {
namespace {

constexpr char kRowRule[] =
    "a row is a task (disparity or flow), two paths and an optional name, with commas, semicolons "
    "or tabs between them";
constexpr size_t kMaxNameBytes = 200;  // File systems allow 255, and a number may be added.
constexpr size_t kAbsent = std::string::npos;
constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

struct TableRow {
  int line = 0;                    // From 1.
  std::vector<std::string> cells;  // Unquoted and trimmed. The last is not empty.
  bool open_quote = false;         // The line ends inside quotes.
};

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

// Drops a byte order mark, and turns UTF-16 that has one into UTF-8. 8-bit text stays as it is.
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

// A row for each line that is not empty, a # comment or a Markdown fence. A cell never spans lines,
// so a stray quote spoils one row only.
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

struct Columns {
  size_t task = 0;
  size_t first = 1;
  size_t second = 2;
  size_t name = 3;
  size_t count = 4;
};

// From a name in lower case, as some file systems ignore case, to the line that has it.
using TakenNames = std::map<std::string, int>;

std::string_view Cell(const TableRow& row, size_t column) {
  return column < row.cells.size() ? row.cells[column] : std::string_view();
}

std::optional<Problem> ParseTask(std::string_view cell) {
  const std::string task = absl::AsciiStrToLower(std::string(cell));
  if (task == "disparity") return Problem::kDisparity;
  if (task == "flow") return Problem::kFlow;
  return std::nullopt;
}

bool HasTask(const TableRow& row) {
  return row.cells.size() > 1 &&
         std::ranges::any_of(row.cells, [](auto& cell) { return ParseTask(cell).has_value(); });
}

// By the separator that sets a task apart in the most rows; the others may be in paths or a title.
std::vector<TableRow> SplitList(std::string_view text) {
  std::vector<TableRow> best;
  std::ptrdiff_t most = -1;
  for (const char separator : {',', ';', '\t', '|'}) {
    std::vector<TableRow> rows = SplitTable(text, separator);
    const std::ptrdiff_t count = std::ranges::count_if(rows, HasTask);
    if (count <= most) continue;
    most = count;
    best = std::move(rows);
  }
  return best;
}

size_t FindColumn(const TableRow& row, std::initializer_list<std::string_view> titles) {
  for (size_t column = 0; column < row.cells.size(); ++column) {
    std::string title = absl::AsciiStrToLower(row.cells[column]);
    std::erase_if(title, [](char c) { return c == ' ' || c == '_' || c == '-'; });
    if (std::ranges::find(titles, title) != titles.end()) return column;
  }
  return kAbsent;
}

std::optional<Columns> ParseHeader(const TableRow& row) {
  Columns columns = {.task = FindColumn(row, {"task", "problem"}),
                     .first = FindColumn(row, {"first", "left", "frame1", "image1", "path1"}),
                     .second = FindColumn(row, {"second", "right", "frame2", "image2", "path2"}),
                     .name = FindColumn(row, {"name", "output"}),
                     .count = std::max(row.cells.size(), Columns().count)};
  if (HasTask(row) || std::max({columns.task, columns.first, columns.second}) == kAbsent) {
    return std::nullopt;
  }
  // In the usual order the fourth column is the name, whatever its title.
  if (columns.name == kAbsent && columns.task == 0 && columns.first == 1 && columns.second == 2) {
    columns.name = Columns().name;
  }
  return columns;
}

// Tells a title from a first pair whose task is mistyped, which must not be dropped in silence.
bool MeantAsPair(const TableRow& row) {
  const auto has_extension = [](const std::string& cell) {
    const size_t dot = cell.rfind('.');
    return dot != std::string::npos && absl::ascii_isalpha(cell[dot + 1]);
  };
  return HasTask(row) || std::ranges::count_if(row.cells, has_extension) >= 2;
}

bool IsSpecial(char c) { return c == '/' || c == '\\' || absl::ascii_iscntrl(c); }

absl::Status TakeName(const std::string& name, int line, TakenNames& taken) {
  if (name.starts_with('.') || name.size() > kMaxNameBytes ||
      std::ranges::any_of(name, IsSpecial)) {
    return BadInput("BAD_NAME",
                    "the name '%s' must be a plain folder name: no slash, control character or "
                    "leading dot, and at most %d bytes",
                    name, kMaxNameBytes);
  }
  const auto [owner, is_new] = taken.emplace(absl::AsciiStrToLower(name), line);
  if (is_new) return absl::OkStatus();
  return BadInput("DUPLICATE_NAME", "line %d has the name '%s' already; choose another",
                  owner->second, name);
}

absl::StatusOr<BatchPair> ParseRow(const TableRow& row, const Columns& columns, TakenNames& taken) {
  if (row.open_quote) return BadInput("BAD_ROW", "a quote is not closed; close it on this line");
  const std::string task(Cell(row, columns.task));
  const std::optional<Problem> problem = ParseTask(task);
  if (!problem) return BadInput("BAD_ROW", "'" + task + "' is not a task; " + kRowRule);
  if (row.cells.size() > columns.count) {
    return BadInput("BAD_ROW", "there are too many cells; quote a path that holds the separator");
  }
  BatchPair pair = {.line = row.line,
                    .problem = *problem,
                    .first = std::string(Cell(row, columns.first)),
                    .second = std::string(Cell(row, columns.second)),
                    .name = std::string(Cell(row, columns.name))};
  if (pair.first.empty() || pair.second.empty()) {
    return BadInput("BAD_ROW", absl::StrCat("a path is missing; ", kRowRule));
  }
  if (!pair.name.empty()) FACET_RETURN_IF_ERROR(TakeName(pair.name, pair.line, taken));
  return pair;
}

// "cones-im0" for "../cones/im0.png": data sets tend to repeat file names in every folder.
std::string NameAfter(const std::string& path) {
  std::string name = std::filesystem::path(path).replace_extension().string();
  std::ranges::replace_if(name, IsSpecial, '-');
  if (name.size() > kMaxNameBytes) name.erase(0, name.size() - kMaxNameBytes);
  name.erase(0, name.find_first_not_of(".-"));
  return name.empty() ? "pair" : name;
}

void NameTheRest(std::vector<BatchPair>& pairs, TakenNames& taken) {
  std::map<std::string, int> uses;
  for (BatchPair& pair : pairs) {
    if (!pair.name.empty()) continue;
    const std::string base = NameAfter(pair.first);
    do {
      const int use = ++uses[base];
      pair.name = use == 1 ? base : absl::StrCat(base, "-", use);
    } while (!taken.emplace(absl::AsciiStrToLower(pair.name), pair.line).second);
  }
}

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
  if (double time = 0; absl::SimpleAtod(text, &time)) {
    if (!std::isfinite(time)) return std::nullopt;
    while (time >= kLatestTime) time /= 1000;  // Milliseconds or microseconds since 1970.
    return time;
  }
  for (const char* format : {"%Y-%m-%d %H:%M:%E*S", "%Y-%m-%d %H:%M:%E*S %Ez",
                             "%Y-%m-%d%ET%H:%M:%E*S", "%Y-%m-%d%ET%H:%M:%E*S%Ez"}) {
    if (absl::Time time; absl::ParseTime(format, text, &time, nullptr))
      return InSeconds(absl::ToUnixNanos(time));
  }
  return std::nullopt;
}

}  // namespace

absl::StatusOr<BatchList> ParseBatchList(std::string_view bytes) {
  FACET_ASSIGN_OR_RETURN(const std::string text, DecodeText(bytes));
  BatchList list;
  Columns columns;
  TakenNames taken;
  bool in_heading = true;
  for (const TableRow& row : SplitList(text)) {
    if (const std::optional<Columns> header = ParseHeader(row)) {
      columns = *header;
      continue;
    }
    in_heading = in_heading && !MeantAsPair(row);
    if (in_heading) continue;
    if (const absl::StatusOr<BatchPair> pair = ParseRow(row, columns, taken); pair.ok()) {
      list.pairs.push_back(*pair);
    } else {
      list.bad_rows.push_back(About(absl::StrCat("line ", row.line), pair.status()));
    }
  }
  if (in_heading) return BadInput("LIST_EMPTY", absl::StrCat("there are no pairs; ", kRowRule));
  NameTheRest(list.pairs, taken);
  return list;
}

absl::StatusOr<std::vector<double>> ReadTimes(const std::string& path) {
  FACET_ASSIGN_OR_RETURN(const std::string bytes, About("--times", ReadFile(path, kMaxTextBytes)));
  const auto refuse = [&path](const char* reason, const std::string& cause) {
    return BadInput(reason, "--times: %s %s", path, cause);
  };
  const absl::StatusOr<std::string> text = DecodeText(bytes);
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
