#include "bench/support/report.h"

#include <algorithm>
#include <numeric>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "core/pipeline/option_table.h"

namespace facet::bench {

void PrintHeader(const std::string& title, const Row& columns) {
  absl::PrintF("\n## %s\n\n", title);
  PrintRow(columns);
  PrintRow(Row(columns.size(), "---"));
}

void PrintRow(const Row& cells) { absl::PrintF("| %s |\n", absl::StrJoin(cells, " | ")); }

std::string Title(const std::string& subject, Preset preset) {
  return subject + " (" + NameOf(preset) + ")";
}

std::string Score(double value) { return absl::StrFormat("%.3f", value); }

std::string Whole(double value) { return absl::StrFormat("%.0f", value); }

std::string Ratio(double numerator, double denominator) {
  return absl::StrFormat("%.2f", numerator / denominator);
}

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
