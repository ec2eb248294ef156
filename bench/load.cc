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
#include <ctime>
#include <map>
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
std::string ReadSome(int fd) {
  char buffer[4096];
  const ssize_t count = read(fd, buffer, sizeof(buffer));
  return {buffer, count > 0 ? static_cast<size_t>(count) : 0};
}

// Empty until the log holds the whole of it.
std::string FindAddress(const std::string& log) {
  constexpr std::string_view kHost = "127.0.0.1:";
  const size_t begin = log.find(kHost, log.find("listening"));
  if (begin == std::string::npos) return "";
  const size_t end = log.find_first_not_of("0123456789", begin + kHost.size());
  return end == std::string::npos ? "" : log.substr(begin, end - begin);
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

    for (std::string log; address_.empty(); address_ = FindAddress(log)) {
      const std::string more = ReadSome(ends[0]);
      if (more.empty()) {
        close(ends[0]);
        Stop();
        throw std::runtime_error(FACET_SERVER_PATH " did not start\n" + log);
      }
      log += more;
    }
    // A full pipe would stall the server.
    log_drain_ = std::jthread([fd = ends[0]] {
      while (!ReadSome(fd).empty()) {
      }
      close(fd);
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

  Tally& operator+=(const Tally& other) {
    seconds += other.seconds;
    cpu_seconds += other.cpu_seconds;
    latencies_ms.insert(latencies_ms.end(), other.latencies_ms.begin(), other.latencies_ms.end());
    for (const auto& [code, count] : other.statuses) statuses[code] += count;
    return *this;
  }
};

using Clock = std::chrono::steady_clock;

double SecondsSince(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

// Each caller calls again as soon as it has an answer. `call` gets the call's number.
Tally RunClosedLoop(const LoadShape& shape, const std::function<absl::Status(int)>& call) {
  const Clock::time_point start = Clock::now();
  const std::clock_t cpu_start = std::clock();
  std::atomic<int> next = 0;
  const auto keep_calling = [&](Tally& tally) {
    for (int i = next++; i < shape.calls && SecondsSince(start) < shape.seconds; i = next++) {
      const Clock::time_point sent = Clock::now();
      const absl::Status status = call(i);
      if (status.ok()) tally.latencies_ms.push_back(1000 * SecondsSince(sent));
      ++tally.statuses[status.code()];
    }
  };

  std::vector<Tally> tallies(shape.callers);
  std::vector<std::jthread> callers;
  callers.reserve(tallies.size());
  for (Tally& tally : tallies) callers.emplace_back(keep_calling, std::ref(tally));
  callers.clear();

  Tally total = {.seconds = SecondsSince(start),
                 .cpu_seconds = static_cast<double>(std::clock() - cpu_start) / CLOCKS_PER_SEC};
  for (const Tally& tally : tallies) total += tally;
  return total;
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

Figures Measure(const Settings& settings) {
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
  Row row = {name, Fixed(tally.throughput(), 2)};
  std::vector<double> sorted = tally.latencies_ms;
  std::ranges::sort(sorted);
  for (const int percent : {50, 90, 99, 100})
    row.push_back(Fixed(sorted[(sorted.size() * percent - 1) / 100], 1));
  row.push_back(cpu_seconds ? Fixed(1000 * *cpu_seconds / tally.successes(), 1) : "unknown");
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

int Main(int argc, char** argv) {
  Settings settings;
  return RunProgram(
      "Loads a facet server with rendered pairs, and compares it with the bare core.",
      [&](CLI::App& app) { AddFlags(app, settings); }, [&] { Print(settings, Measure(settings)); },
      argc, argv);
}

}  // namespace
}  // namespace facet::bench

int main(int argc, char** argv) { return facet::bench::Main(argc, argv); }
