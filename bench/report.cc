#include "bench/report.h"

#include <algorithm>
#include <numeric>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"

namespace facet::bench {

void PrintHeader(const std::string& title, const Row& columns) {
  absl::PrintF("\n## %s\n\n", title);
  PrintRow(columns);
  PrintRow(Row(columns.size(), "---"));
}

void PrintRow(const Row& cells) { absl::PrintF("| %s |\n", absl::StrJoin(cells, " | ")); }

double Mean(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double Median(std::vector<double> values) {
  std::ranges::sort(values);
  return std::midpoint(values[(values.size() - 1) / 2], values[values.size() / 2]);
}

double Percentile(std::vector<double> values, int percent) {
  std::ranges::sort(values);
  return values[(values.size() * percent - 1) / 100];
}

}  // namespace facet::bench
