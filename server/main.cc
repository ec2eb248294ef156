// facet-server: turns flags into options, starts the server, and waits for a signal.

#include <malloc.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <exception>
#include <filesystem>
#include <iostream>
#include <string>
#include <thread>

#include "CLI/CLI.hpp"
#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "core/base/raster_memory.h"
#include "facet/version.h"
#include "server/monitoring.h"
#include "server/server.h"

namespace facet {
namespace {

constexpr int kFailed = 1;
constexpr int kBadUsage = 2;
constexpr int kMaxThreads = 1024;
constexpr int kMaxQueue = 10000;
constexpr int64_t kLeastMemory = int64_t{128} << 20;
constexpr int kMaxSeconds = 86'400;

struct Settings {
  ServerOptions server = {.listen = "127.0.0.1:50051"};
  std::string metrics_listen;
  std::string private_socket;
  double drain_seconds = 30;
  double idle_seconds = std::chrono::duration<double>(server.limits.idle_timeout).count();
};

std::chrono::milliseconds FromSeconds(double seconds) {
  return std::chrono::milliseconds(std::llround(seconds * 1000));
}

// CLI::Range would let NaN through.
CLI::Validator Seconds(double least) {
  return {[least](const std::string& text) {
            double value = 0;
            const bool valid =
                absl::SimpleAtod(text, &value) && value >= least && value <= kMaxSeconds;
            return valid ? "" : absl::StrCat("must be from ", least, " to ", kMaxSeconds);
          },
          ""};
}

std::string CheckAddress(const std::string& address) {
  return address.find(':') == std::string::npos ? "must be HOST:PORT" : "";
}

// Without a description, which would crowd --help.
CLI::Validator Between(int64_t min, int64_t max) { return CLI::Range(min, max).description(""); }

// An empty value is what an unset shell variable gives. Taken for no value, it would turn a check
// or a limit off in silence.
constexpr char kEmptyValue[] = "is empty; give it a value, or leave it out";

std::string CheckNotEmpty(const std::string& value) { return value.empty() ? kEmptyValue : ""; }

// CLI11 skips empty variables, so no validator sees them.
void RefuseIgnoredVariables(CLI::App& app) {
  for (CLI::Option* option : app.get_options()) {
    const bool takes_value = option->get_items_expected_max() > 0;
    const char* value = std::getenv(option->get_envname().c_str());
    if (takes_value && option->empty() && value != nullptr && *value == '\0')
      throw CLI::ValidationError(option->get_envname(), kEmptyValue);
    // From 2.4 on, it also passes over one that fails its check. This runs the check again.
    if (value != nullptr && *value != '\0' && option->empty())
      option->add_result(value)->run_callback();
  }
}

// Adds --some-name, which FACET_SOME_NAME also sets.
template <typename T>
CLI::Option* AddSetting(CLI::App& app, const std::string& name, T& value, const std::string& help) {
  std::string variable = "FACET_" + absl::AsciiStrToUpper(name);
  std::ranges::replace(variable, '-', '_');
  return app.add_option("--" + name, value, help)
      ->envname(variable)
      ->capture_default_str()
      ->check(CheckNotEmpty);
}

void AddSettings(CLI::App& app, Settings& settings) {
  ServerLimits& limits = settings.server.limits;
  AccessOptions& access = settings.server.access;
  AddSetting(app, "listen", settings.server.listen, "Where to listen; port 0 takes a free one")
      ->type_name("HOST:PORT")
      ->check(CheckAddress);
  AddSetting(app, "metrics-listen", settings.metrics_listen,
             "Serve /metrics and /readyz here, over plain HTTP")
      ->type_name("HOST:PORT")
      ->check(CheckAddress);
  AddSetting(app, "workers", limits.workers, "Solves that run at once")
      ->check(Between(1, kMaxThreads));
  AddSetting(app, "threads", limits.threads, "Threads for a solve that runs alone")
      ->check(Between(1, kMaxThreads));
  AddSetting(app, "queue", limits.queue, "Calls that may wait for a worker; more are refused")
      ->check(Between(0, kMaxQueue));
  AddSetting(app, "max-pixels", limits.max_pixels, "Width times height of the largest image")
      ->check(Between(1, INT32_MAX));
  AddSetting(app, "max-request-bytes", limits.max_request_bytes,
             "The largest request, in bytes or with a unit, such as 64MiB")
      ->transform(CLI::AsSizeValue(/*kb_is_1000=*/true).description(""))
      ->check(Between(1, kLargestRequestBytes));
  AddSetting(app, "memory-limit", limits.memory_limit,
             "For the whole process, such as 2GiB; by default that of its cgroup")
      ->transform(CLI::AsSizeValue(/*kb_is_1000=*/true).description(""))
      ->check(Between(kLeastMemory, INT64_MAX / 4));
  AddSetting(app, "idle-seconds", settings.idle_seconds,
             "Cancel a caller who sends or reads nothing whole for this long")
      ->check(Seconds(0.1));
  AddSetting(app, "drain-seconds", settings.drain_seconds,
             "After SIGTERM, let calls finish for this long")
      ->check(Seconds(0));
  AddSetting(app, "tls-cert", access.tls_cert,
             "The certificate chain, as PEM; read again when it changes")
      ->type_name("FILE");
  AddSetting(app, "tls-key", access.tls_key, "Its private key")->type_name("FILE");
  AddSetting(app, "tls-client-ca", access.tls_client_ca,
             "Admit only clients with a certificate from this authority")
      ->type_name("FILE");
  AddSetting(app, "token-file", access.token_file,
             "Admit only callers with a bearer token from this file, one a line")
      ->type_name("FILE");
  app.add_flag("--insecure", access.insecure, "Allow plain text beyond loopback")
      ->envname("FACET_INSECURE");
  app.add_option("--private", settings.private_socket,
                 "Serve one program on this Unix socket, without limits of time or memory; when "
                 "standard input closes, exit and remove the socket's folder if it is empty")
      ->type_name("SOCKET")
      ->check(CheckNotEmpty)
      ->excludes("--listen", "--metrics-listen", "--queue", "--max-request-bytes", "--memory-limit",
                 "--idle-seconds", "--drain-seconds");
}

int Fail(const absl::Status& status) {
  std::cerr << "facet-server: " << status.message() << '\n';
  return absl::IsInvalidArgument(status) ? kBadUsage : kFailed;
}

std::string WithPort(const std::string& address, int port) {
  if (address.starts_with("unix:")) return address;
  return absl::StrCat(address.substr(0, address.rfind(':') + 1), port);
}

void TerminateAtEndOfInput() {
  char ignored = 0;
  while (read(STDIN_FILENO, &ignored, 1) > 0) continue;
  kill(getpid(), SIGTERM);
}

int Serve(Settings settings) {
  // With a heap for each thread, what one worker frees would be no use to the next, and the process
  // would outgrow its limit.
  mallopt(M_ARENA_MAX, 1);
  KeepLargeBlocks();
  std::signal(SIGPIPE, SIG_IGN);  // A log reader or a scraper may go away.
  // Blocked before any thread starts, so that all inherit the mask and only sigwait sees them.
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);

  CaptureGrpcLog();
  Metrics metrics;
  ServerOptions& options = settings.server;
  options.limits.idle_timeout = FromSeconds(settings.idle_seconds);
  options.on_call_ended = [&metrics](const CallRecord& record) {
    metrics.Count(record);
    Log(record);
  };
  options.on_run_ended = [&metrics](const RunRecord& run) { metrics.Count(run); };
  const auto server = Server::Start(options);
  if (!server.ok()) return Fail(server.status());
  if (!settings.metrics_listen.empty()) {
    const absl::StatusOr<int> port =
        metrics.Serve(settings.metrics_listen, [&server] { return (*server)->load(); });
    if (!port.ok()) return Fail(port.status());
    Log("metrics at " + WithPort(settings.metrics_listen, *port));
  }
  Log("facet-server " + Version() + " listening on " + WithPort(options.listen, (*server)->port()));
  if (!settings.private_socket.empty()) std::thread(TerminateAtEndOfInput).detach();

  int received = 0;
  sigwait(&signals, &received);
  Log("shutting down");
  (*server)->Shutdown(FromSeconds(settings.drain_seconds));
  metrics.StopServing();
  return 0;
}

// The only caller is the program that started the server, which needs no protection from itself.
int ServePrivately(Settings settings) {
  const std::filesystem::path socket = std::filesystem::absolute(settings.private_socket);
  std::filesystem::current_path(socket.parent_path());  // The whole path may not fit an address.
  settings.server.listen = "unix:" + socket.filename().string();
  settings.server.limits.queue = kMaxQueue;
  settings.server.limits.max_request_bytes = kLargestRequestBytes;
  settings.server.limits.memory_limit = INT64_MAX / 4;
  settings.idle_seconds = std::chrono::duration<double>(std::chrono::years(100)).count();
  settings.drain_seconds = 0;
  const int status = Serve(std::move(settings));
  rmdir(socket.parent_path().c_str());  // gRPC has removed the socket.
  return status;
}

int Main(int argc, char** argv) {
  CLI::App app("Serves facet.v1.PartitionService over gRPC, with health checks and reflection.",
               "facet-server");
  app.set_version_flag("--version", "facet-server " + Version());
  app.footer(
      "A flag overrides its environment variable. SIGTERM and Ctrl-C drain the server.\n\n"
      "Example:\n"
      "  facet-server --workers 2 --queue 4 &\n"
      "  facet health --server 127.0.0.1:50051");
  Settings settings;
  AddSettings(app, settings);
  try {
    app.parse(argc, argv);
    RefuseIgnoredVariables(app);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kBadUsage;
  }
  const auto serve = settings.private_socket.empty() ? Serve : ServePrivately;
  return serve(std::move(settings));
}

}  // namespace
}  // namespace facet

int main(int argc, char** argv) {
  try {
    return facet::Main(argc, argv);
  } catch (const std::exception& error) {
    std::cerr << "facet-server: " << error.what() << '\n';
    return facet::kFailed;
  }
}
