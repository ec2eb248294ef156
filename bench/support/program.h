// What the benchmarks share: a command line, Markdown tables, and solves that throw, since a
// benchmark can do nothing about an error but stop with its message.

#ifndef FACET_BENCH_SUPPORT_PROGRAM_H_
#define FACET_BENCH_SUPPORT_PROGRAM_H_

#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <functional>
#include <iterator>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "CLI/App.hpp"
#include "CLI/Config.hpp"
#include "CLI/Formatter.hpp"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "core/base/context.h"
#include "core/pipeline/option_table.h"
#include "tests/worlds/peak_memory.h"
#include "tests/worlds/suites.h"

namespace facet::bench {

inline constexpr int kThreads = 2;  // So that times compare across machines.

// `declare` adds the flags. Returns the exit status: 2 for bad usage, and 1 if the run throws.
inline int RunProgram(const char* summary, const std::function<void(CLI::App&)>& declare,
                      const std::function<void()>& run, int argc, char** argv) try {
  CLI::App app(summary);
  declare(app);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  // A run takes minutes, so its rows should reach a pipe as they come.
  static_cast<void>(std::setvbuf(stdout, nullptr, _IOLBF, BUFSIZ));
  run();
  return 0;
} catch (const std::exception& error) {
  absl::FPrintF(stderr, "error: %s\n", error.what());
  return 1;
}

inline void AddDataFlag(CLI::App& app, std::filesystem::path& data) {
  app.add_option("--data", data, "The scenes, laid out as in docs/accuracy.md")
      ->required()
      ->check(CLI::ExistingDirectory);
}

// A program that fits weights. Calls run(data folder, folder for the weights).
int RunFit(const char* summary, const auto& declare, const auto& run, std::filesystem::path output,
           int argc, char** argv) {
  std::filesystem::path data;
  const auto declare_all = [&](CLI::App& app) {
    AddDataFlag(app, data);
    declare(app);
    app.add_option("--output", output, "Write weights.cc here, and not in the source");
  };
  return RunProgram(summary, declare_all, [&] { run(data, output); }, argc, argv);
}

// The lists that list_of(0) to list_of(count - 1) make on all threads, joined in that order.
auto Gather(size_t count, const auto& list_of) {
  std::vector<decltype(list_of(0))> lists(count);
  Context().ParallelFor(static_cast<int>(count), [&](int i) { lists[i] = list_of(i); });
  decltype(list_of(0)) all;
  for (auto& list : lists) std::ranges::move(list, std::back_inserter(all));
  return all;
}

// The name must be one of PresetNames().
inline Preset PresetNamed(const std::string& name) {
  return static_cast<Preset>(std::ranges::find(PresetNames(), name) - PresetNames().begin());
}

using Row = std::vector<std::string>;

inline void PrintRow(const Row& cells) { absl::PrintF("| %s |\n", absl::StrJoin(cells, " | ")); }

inline void PrintHeader(const std::string& title, const Row& columns) {
  absl::PrintF("\n## %s\n\n", title);
  PrintRow(columns);
  PrintRow(Row(columns.size(), "---"));
}

inline std::string Fixed(double value, int decimals = 0) {
  return absl::StrFormat("%.*f", decimals, value);
}

inline void OrThrow(const absl::Status& status) {
  if (!status.ok()) throw std::runtime_error(std::string(status.message()));
}

template <typename T>
T OrThrow(absl::StatusOr<T> value) {
  OrThrow(value.status());
  return *std::move(value);
}

inline Result Solve(const ScenePair& scene, const Options& options) {
  const auto solve = scene.problem == Problem::kFlow ? SolveFlow : SolveDisparity;
  return OrThrow(solve(scene.inputs, options, {.threads = kThreads}));
}

// At the peak of a solve, with its inputs.
inline double BytesPerPixel(const ScenePair& scene, const Options& options) {
  const int64_t peak = PeakBytesOf([&] { Solve({scene.problem, scene.inputs}, options); });
  return static_cast<double>(peak) / scene.inputs.first.width() / scene.inputs.first.height();
}

}  // namespace facet::bench

#endif  // FACET_BENCH_SUPPORT_PROGRAM_H_
