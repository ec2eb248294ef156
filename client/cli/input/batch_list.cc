#include "client/cli/input/batch_list.h"

#include <algorithm>
#include <filesystem>
#include <initializer_list>
#include <map>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/cli/input/text_table.h"
#include "core/base/status.h"

namespace facet {
namespace {

constexpr char kRowRule[] =
    "a row is a task (disparity or flow), two paths and an optional name, with commas, semicolons "
    "or tabs between them";
constexpr size_t kMaxNameBytes = 200;  // File systems allow 255, and a number may be added.
constexpr size_t kAbsent = std::string::npos;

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
    return BadInput("BAD_NAME", absl::StrCat("the name '", name,
                                             "' must be a plain folder name: no slash, control "
                                             "character or leading dot, and at most ",
                                             kMaxNameBytes, " bytes"));
  }
  const auto [owner, is_new] = taken.emplace(absl::AsciiStrToLower(name), line);
  if (is_new) return absl::OkStatus();
  return BadInput("DUPLICATE_NAME", absl::StrCat("line ", owner->second, " has the name '", name,
                                                 "' already; choose another"));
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

}  // namespace facet
