// facet-bench-load: the service's throughput and latency under load, beside the bare core's.

#include <algorithm>
#include <exception>
#include <iostream>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "CLI/App.hpp"
#include "CLI/Config.hpp"
#include "CLI/Formatter.hpp"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "bench/load/closed_loop.h"
#include "bench/load/local_server.h"
#include "bench/load/workload.h"
#include "bench/support/report.h"
#include "core/base/machine.h"
#include "core/pipeline/option_table.h"

namespace facet::bench {
namespace {

struct Settings {
  std::string server;
  std::string problem = "disparity";
  std::string preset = "balanced";
  int width = 640;
  int height = 480;
  std::vector<std::string> rasters = {"field", "labels"};
  // Twice the cores, so that a call is waiting whenever one ends.
  LoadShape round = {.callers = 2 * AvailableCpus(), .calls = 40, .seconds = 30};
  int rounds = 4;
  bool no_core = false;
};

struct Figures {
  Tally service;
  Tally core;
  std::optional<double> server_cpu_seconds;  // Known only for a server that was started here.
  std::vector<double> round_ratios;          // Of the service's throughput to the core's.
};

void AddFlags(CLI::App& app, Settings& settings) {
  app.option_defaults()->always_capture_default();
  app.add_option("--server", settings.server, "Load this server instead of starting one")
      ->type_name("HOST:PORT");
  app.add_option("--problem", settings.problem)->check(CLI::IsMember({"disparity", "flow"}));
  app.add_option("--preset", settings.preset)->check(CLI::IsMember(PresetNames()));
  app.add_option("--width", settings.width)->check(CLI::Range(16, 8192));
  app.add_option("--height", settings.height)->check(CLI::Range(16, 8192));
  app.add_option("--rasters", settings.rasters, "Those that each call asks for")
      ->delimiter(',')
      ->check(CLI::IsMember({"field", "labels", "confidence", "occlusion", "none"}));
  app.add_option("--callers", settings.round.callers, "Calls in flight")
      ->check(CLI::Range(1, 1000));
  app.add_option("--calls", settings.round.calls, "The most calls in a round")
      ->check(CLI::Range(1, 1000000));
  app.add_option("--seconds", settings.round.seconds, "How long a round may start new calls")
      ->check(CLI::Range(0.1, 3600.0));
  app.add_option("--rounds", settings.rounds)->check(CLI::Range(1, 100));
  app.add_flag("--no-core", settings.no_core, "Leave out the bare core");
}

WorkloadSpec SpecOf(const Settings& settings) {
  const auto asked = [&](const char* name) {
    return std::ranges::count(settings.rasters, name) > 0;
  };
  const auto preset = std::ranges::find(PresetNames(), settings.preset) - PresetNames().begin();
  return {.problem = settings.problem == "flow" ? Problem::kFlow : Problem::kDisparity,
          .preset = static_cast<Preset>(preset),
          .width = settings.width,
          .height = settings.height,
          .rasters = {asked("field"), asked("labels"), asked("confidence"), asked("occlusion")}};
}

Figures Measure(const Settings& settings) {
  std::optional<LocalServer> server;
  if (settings.server.empty()) server.emplace();
  const Client client = Client::Connect(server ? server->address() : settings.server);
  const Workload workload(SpecOf(settings));
  const auto on_server = [&](int number) { return workload.SolveOnServer(client, number); };
  const auto in_core = [&](int number) { return workload.SolveInCore(number); };

  // This also makes the connection, which the rounds should not pay for.
  if (const absl::Status status = on_server(0); !status.ok()) {
    throw std::runtime_error("the first call failed: " + std::string(status.message()));
  }
  // The core at its best: a solve on each CPU, with no thread ever waiting for another.
  LoadShape core_round = settings.round;
  core_round.callers = AvailableCpus();

  Figures figures;
  const double cpu_before = server ? server->CpuSeconds() : 0;
  // The two take turns, so that a machine whose speed drifts favours neither.
  for (int round = 0; round < settings.rounds; ++round) {
    const Tally service = RunClosedLoop(settings.round, on_server);
    figures.service += service;
    if (settings.no_core) continue;
    const Tally core = RunClosedLoop(core_round, in_core);
    figures.core += core;
    figures.round_ratios.push_back(service.throughput() / core.throughput());
  }
  if (server) figures.server_cpu_seconds = server->CpuSeconds() - cpu_before;
  return figures;
}

void PrintTally(const std::string& name, const Tally& tally, std::optional<double> cpu_seconds) {
  if (tally.latencies_ms.empty()) return;
  Row row = {name, absl::StrFormat("%.2f", tally.throughput())};
  for (const int percent : {50, 90, 99, 100}) {
    row.push_back(absl::StrFormat("%.1f", Percentile(tally.latencies_ms, percent)));
  }
  row.push_back(cpu_seconds ? absl::StrFormat("%.1f", 1000 * *cpu_seconds / tally.successes())
                            : "unknown");
  PrintRow(row);
}

void Print(const Settings& settings, const Figures& figures) {
  const auto& [service, core, server_cpu_seconds, round_ratios] = figures;
  absl::PrintF("%s, %s, %dx%d raw RGB; rasters: %s; %d callers; %d CPUs here\n", settings.problem,
               settings.preset, settings.width, settings.height,
               absl::StrJoin(settings.rasters, ", "), settings.round.callers, AvailableCpus());

  PrintHeader("Calls to the service", {"Status", "Calls"});
  for (const auto& [code, count] : service.statuses) {
    PrintRow({absl::StatusCodeToString(code), std::to_string(count)});
  }
  if (service.latencies_ms.empty()) throw std::runtime_error("no call succeeded");

  PrintHeader("Calls that succeeded",
              {"", "Calls/s", "p50 ms", "p90 ms", "p99 ms", "Max ms", "CPU ms/call"});
  PrintTally("Service", service, server_cpu_seconds);
  PrintTally("Bare core", core, core.cpu_seconds);
  absl::PrintF("\nThe generator's own CPU time: %.1f ms/call\n",
               1000 * service.cpu_seconds / service.successes());
  if (core.latencies_ms.empty()) return;
  absl::PrintF("Throughput, service over core: %.3f (rounds from %.3f to %.3f)\n",
               service.throughput() / core.throughput(), std::ranges::min(round_ratios),
               std::ranges::max(round_ratios));
  if (!server_cpu_seconds) return;
  absl::PrintF("CPU time per call, server over core: %.3f\n",
               (*server_cpu_seconds / service.successes()) / (core.cpu_seconds / core.successes()));
}

}  // namespace
}  // namespace facet::bench

int main(int argc, char** argv) try {
  CLI::App app("Loads a facet server with rendered pairs, and compares it with the bare core.");
  facet::bench::Settings settings;
  facet::bench::AddFlags(app, settings);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  facet::bench::Print(settings, facet::bench::Measure(settings));
  return 0;
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}
