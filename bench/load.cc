// facet-bench-load: the service's throughput and latency under load, beside the bare core's.

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <csignal>
#include <cstdio>
#include <ctime>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <system_error>
#include <thread>
#include <vector>

#include "bench/support/program.h"
#include "core/base/machine.h"
#include "core/base/status.h"
#include "core/pipeline/option_table.h"
#include "facet/client.h"

namespace facet::bench {
namespace {

// Empty at the end of the stream.
std::string ReadLine(std::FILE* stream) {
  char line[4096];
  return std::fgets(line, sizeof(line), stream) != nullptr ? line : "";
}

// A facet-server in a process of its own, so that its CPU time can be told from its callers'. It
// listens on a free loopback port, with the settings in the FACET_ variables of the environment.
class LocalServer {
 public:
  LocalServer() {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
      throw std::system_error(errno, std::generic_category(), "pipe");
    pid_ = fork();
    if (pid_ < 0) throw std::system_error(errno, std::generic_category(), "fork");
    if (pid_ == 0) {
      // It must not outlive a generator that is killed.
      prctl(PR_SET_PDEATHSIG, SIGKILL);
      dup2(ends[1], STDERR_FILENO);
      execl(FACET_SERVER_PATH, "facet-server", "--listen", "127.0.0.1:0", nullptr);
      _exit(1);
    }
    close(ends[1]);

    const std::shared_ptr<std::FILE> pipe(fdopen(ends[0], "r"),
                                          [](std::FILE* file) { std::fclose(file); });
    for (std::string log, line; address_.empty(); log += line) {
      line = ReadLine(pipe.get());
      if (const size_t at = line.find("127.0.0.1:", line.find("listening"));
          at != std::string::npos)
        address_ = line.substr(at, line.find('"', at) - at);
      if (!line.empty()) continue;
      Stop();
      throw std::runtime_error(FACET_SERVER_PATH " did not start\n" + log);
    }
    // A full pipe would stall the server.
    log_drain_ = std::jthread([pipe] {
      while (!ReadLine(pipe.get()).empty()) continue;
    });
  }
  LocalServer(const LocalServer&) = delete;
  LocalServer& operator=(const LocalServer&) = delete;
  ~LocalServer() { Stop(); }

  const std::string& address() const { return address_; }

  double CpuSeconds() const {
    clockid_t clock = 0;
    timespec time = {};
    if (clock_getcpuclockid(pid_, &clock) != 0 || clock_gettime(clock, &time) != 0) {
      throw std::runtime_error("the server has ended");
    }
    return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
  }

 private:
  void Stop() const {
    kill(pid_, SIGKILL);
    waitpid(pid_, nullptr, 0);
  }

  pid_t pid_ = 0;
  std::string address_;
  std::jthread log_drain_;
};

struct LoadShape {
  int callers = 1;
  // No call starts once either bound is reached.
  int calls = 1;
  double seconds = 1;
};

struct Tally {
  double seconds = 0;                // From the first call's start to the last one's end.
  double cpu_seconds = 0;            // Of this process.
  std::vector<double> latencies_ms;  // Of the calls that succeeded.
  std::map<absl::StatusCode, int> statuses;

  double successes() const { return static_cast<double>(latencies_ms.size()); }
  double throughput() const { return successes() / seconds; }
};

using Clock = std::chrono::steady_clock;

double SecondsSince(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

// Each caller calls again as soon as it has an answer. `call` gets the call's number. Adds to the
// tally, and returns the round's own throughput.
double RunClosedLoop(const LoadShape& shape, const std::function<absl::Status(int)>& call,
                     Tally& tally) {
  const Clock::time_point start = Clock::now();
  const std::clock_t cpu_start = std::clock();
  std::atomic<int> next = 0;
  std::mutex mutex;
  const double earlier = tally.successes();
  const auto keep_calling = [&] {
    for (int i = next++; i < shape.calls && SecondsSince(start) < shape.seconds; i = next++) {
      const Clock::time_point sent = Clock::now();
      const absl::Status status = call(i);
      const double ms = 1000 * SecondsSince(sent);
      const std::lock_guard lock(mutex);
      if (status.ok()) tally.latencies_ms.push_back(ms);
      ++tally.statuses[status.code()];
    }
  };
  std::vector<std::jthread> callers(shape.callers);
  for (std::jthread& caller : callers) caller = std::jthread(keep_calling);
  callers.clear();
  const double seconds = SecondsSince(start);
  tally.seconds += seconds;
  tally.cpu_seconds += static_cast<double>(std::clock() - cpu_start) / CLOCKS_PER_SEC;
  return (tally.successes() - earlier) / seconds;
}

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

std::string ToRgb8(const Image& image) {
  std::string bytes;
  for (size_t i = 0; i < image.channels[0].size(); ++i) {
    for (const Raster<float>& channel : image.channels) {
      bytes.push_back(static_cast<char>(std::lround(255 * channel[i])));
    }
  }
  return bytes;
}

bool SameResult(const Result& a, const Result& b, const RasterChoice& sent) {
  return a.regions == b.regions && (!sent.field || a.field == b.field) &&
         (!sent.labels || a.labels == b.labels) &&
         (!sent.confidence || a.confidence == b.confidence) &&
         (!sent.occlusion || a.occlusion == b.occlusion);
}

// A rendered pair, which a server or the bare core may solve on many threads at once.
class Pair {
 public:
  Pair(const Settings& settings, uint64_t seed)
      : flow_(settings.problem == "flow"),
        scene_(Render(flow_ ? Problem::kFlow : Problem::kDisparity,
                      DemoScene(settings.width, settings.height, seed))),
        first_rgb_(ToRgb8(scene_.inputs.first)),
        second_rgb_(ToRgb8(scene_.inputs.second)) {
    const auto asked = [&](const char* name) {
      return std::ranges::count(settings.rasters, name) > 0;
    };
    rasters_ = {asked("field"), asked("labels"), asked("confidence"), asked("occlusion")};
    options_ = OptionsFor(scene_, PresetNamed(settings.preset));
    if (flow_) options_.max_motion = scene_.range;
    expected_ = Solve(scene_, options_);
  }

  // On one thread, from pixels that are already decoded.
  absl::Status SolveInCore() const {
    return (flow_ ? SolveFlow : SolveDisparity)(scene_.inputs, options_, {.threads = 1}).status();
  }

  absl::Status SolveOnServer(const Client& client) const {
    const auto view = [this](const std::string& rgb) {
      return ImageView{rgb, ImageView::Format::kRgb8, scene_.truth.width(), scene_.truth.height()};
    };
    const Request request = {.first = view(first_rgb_),
                             .second = view(second_rgb_),
                             .options = options_,
                             .rasters = rasters_};
    const CallControl control = {.timeout = std::chrono::seconds(60)};
    FACET_ASSIGN_OR_RETURN(const Result result, flow_ ? client.Flow(request, control)
                                                      : client.Disparity(request, control));
    if (SameResult(result, expected_, rasters_)) return absl::OkStatus();
    return absl::DataLossError("the server's result differs from the core's");
  }

 private:
  bool flow_;
  ScenePair scene_;
  std::string first_rgb_;
  std::string second_rgb_;
  RasterChoice rasters_;
  Options options_;
  Result expected_;
};

void PrintTally(const std::string& name, const Tally& tally, std::optional<double> cpu_seconds) {
  if (tally.latencies_ms.empty()) return;
  Row row = {name, Fixed(tally.throughput(), 2)};
  std::vector<double> sorted = tally.latencies_ms;
  std::ranges::sort(sorted);
  for (const int percent : {50, 90, 99, 100})
    row.push_back(Fixed(sorted[(sorted.size() * percent - 1) / 100], 1));
  row.push_back(cpu_seconds ? Fixed(1000 * *cpu_seconds / tally.successes(), 1) : "unknown");
  PrintRow(row);
}

void Run(const Settings& settings) {
  std::optional<LocalServer> server;
  if (settings.server.empty()) server.emplace();
  const Client client = Client::Connect(server ? server->address() : settings.server);
  const Pair pairs[] = {{settings, 1}, {settings, 2}};
  const auto on_server = [&](int number) { return pairs[number % 2].SolveOnServer(client); };
  const auto in_core = [&](int number) { return pairs[number % 2].SolveInCore(); };

  // This also makes the connection, which the rounds should not pay for.
  if (const absl::Status status = on_server(0); !status.ok()) {
    throw std::runtime_error("the first call failed: " + std::string(status.message()));
  }
  // The core at its best: a solve on each CPU, with no thread ever waiting for another.
  LoadShape core_round = settings.round;
  core_round.callers = AvailableCpus();

  Tally service;
  Tally core;
  std::vector<double> round_ratios;  // Of the service's throughput to the core's.
  const double cpu_before = server ? server->CpuSeconds() : 0;
  // The two take turns, so that a machine whose speed drifts favours neither.
  for (int round = 0; round < settings.rounds; ++round) {
    const double served = RunClosedLoop(settings.round, on_server, service);
    if (settings.no_core) continue;
    round_ratios.push_back(served / RunClosedLoop(core_round, in_core, core));
  }
  // It is known only for a server that was started here.
  const auto server_cpu_seconds =
      server ? std::optional(server->CpuSeconds() - cpu_before) : std::nullopt;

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

int main(int argc, char** argv) {
  facet::bench::Settings settings;
  return facet::bench::RunProgram(
      "Loads a facet server with rendered pairs, and compares it with the bare core.",
      [&](CLI::App& app) { facet::bench::AddFlags(app, settings); },
      [&] { facet::bench::Run(settings); }, argc, argv);
}
