// facet-server: turns flags into options, starts the server, and waits for a signal.

#include <algorithm>
#include <chrono>
#include <csignal>
#include <cstdint>
#include <exception>
#include <iostream>
#include <string>

#include "CLI/App.hpp"
#include "CLI/Config.hpp"
#include "CLI/Formatter.hpp"
#include "absl/strings/ascii.h"
#include "core/base/version.h"
#include "server/server.h"

namespace facet {
namespace {

constexpr int kFailed = 1;
constexpr int kBadUsage = 2;
constexpr int kMaxThreads = 1024;
constexpr int kMaxQueue = 10000;
constexpr std::chrono::seconds kShutdownGrace(5);

// Without a description, which would crowd --help.
CLI::Validator Between(int64_t min, int64_t max) { return CLI::Range(min, max).description(""); }

// Adds --some-name, which FACET_SOME_NAME also sets.
template <typename T>
CLI::Option* AddSetting(CLI::App& app, const std::string& name, T& value, const std::string& help) {
  std::string variable = "FACET_" + absl::AsciiStrToUpper(name);
  std::ranges::replace(variable, '-', '_');
  return app.add_option("--" + name, value, help)->envname(variable)->capture_default_str();
}

void AddSettings(CLI::App& app, ServerOptions& options) {
  ServerLimits& limits = options.limits;
  AddSetting(app, "listen", options.listen, "Where to listen; port 0 takes a free one")
      ->type_name("HOST:PORT")
      ->check([](const std::string& address) {
        return address.find(':') == std::string::npos ? "must be HOST:PORT" : "";
      });
  AddSetting(app, "workers", limits.workers, "Solves that run at once")
      ->check(Between(1, kMaxThreads));
  AddSetting(app, "threads", limits.threads, "Threads for each solve")
      ->check(Between(1, kMaxThreads));
  AddSetting(app, "queue", limits.queue, "Calls that may wait for a worker; more are refused")
      ->check(Between(0, kMaxQueue));
  AddSetting(app, "max-pixels", limits.max_pixels, "Width times height of the largest image")
      ->check(Between(1, INT32_MAX));
  AddSetting(app, "max-request-bytes", limits.max_request_bytes,
             "The largest request, in bytes or with a unit, such as 64MiB")
      ->transform(CLI::AsSizeValue(/*kb_is_1000=*/true).description(""))
      ->check(Between(1, kLargestRequestBytes));
}

int Serve(const ServerOptions& options) {
  // Blocked before any thread starts, so that all inherit the mask and only sigwait sees them.
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);

  const auto server = Server::Start(options);
  if (!server.ok()) {
    std::cerr << "facet-server: " << server.status().message() << '\n';
    return kFailed;
  }
  const std::string host = options.listen.substr(0, options.listen.rfind(':'));
  std::cerr << "facet-server " + Version() + " listening on " + host + ":" +
                   std::to_string((*server)->port()) + "\n";

  int received = 0;
  sigwait(&signals, &received);
  std::cerr << "facet-server shutting down\n";
  (*server)->Shutdown(kShutdownGrace);
  return 0;
}

int Main(int argc, char** argv) {
  CLI::App app("Serves facet.v1.PartitionService over gRPC, with health checks and reflection.",
               "facet-server");
  app.set_version_flag("--version", "facet-server " + Version());
  app.footer(
      "A flag overrides its environment variable. SIGTERM and Ctrl-C stop the server.\n\n"
      "Example:\n"
      "  facet-server --workers 2 --queue 4 &\n"
      "  facet health --server 127.0.0.1:50051");
  ServerOptions options = {.listen = "127.0.0.1:50051"};
  AddSettings(app, options);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kBadUsage;
  }
  return Serve(options);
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
