// Taking and summing up figures, and printing them as Markdown tables.

#ifndef FACET_BENCH_SUPPORT_REPORT_H_
#define FACET_BENCH_SUPPORT_REPORT_H_

#include <chrono>
#include <functional>
#include <string>
#include <vector>

#include "facet/options.h"

namespace facet::bench {

using Row = std::vector<std::string>;

// Starts a table under a heading of its own.
void PrintHeader(const std::string& title, const Row& columns);
void PrintRow(const Row& cells);

std::string Title(const std::string& subject, Preset preset);
std::string Score(double value);
std::string Whole(double value);
std::string Ratio(double numerator, double denominator);

inline double Milliseconds(const std::function<void()>& call) {
  using Clock = std::chrono::steady_clock;
  const Clock::time_point start = Clock::now();
  call();
  return std::chrono::duration<double, std::milli>(Clock::now() - start).count();
}

// The values may not be empty.
double Mean(const std::vector<double>& values);
double Median(std::vector<double> values);
// The smallest value that at least `percent` of them, from 1 to 100, do not exceed.
double Percentile(std::vector<double> values, int percent);

}  // namespace facet::bench

#endif  // FACET_BENCH_SUPPORT_REPORT_H_
