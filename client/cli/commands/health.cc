// `facet health`: asks a server whether it takes calls.

#include <chrono>
#include <iostream>
#include <memory>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/cli/commands/flags.h"
#include "core/base/status.h"

namespace facet {
namespace {

constexpr std::chrono::seconds kDefaultTimeout(5);

constexpr char kEpilogue[] =
    R"(The exit status is 0 if the server takes calls, and 3 if it does not or is silent for 5 seconds.

Example:
  facet health --server 127.0.0.1:50051)";

absl::Status Run(const RunFlags& flags, const std::stop_token& interrupt) {
  // The embedded service is always healthy, so a probe that fell back to it would mislead.
  if (flags.server.empty()) return BadInput("USAGE", "--server HOST:PORT is required");
  FACET_ASSIGN_OR_RETURN(const Session session, Session::Open(flags, interrupt));
  FACET_ASSIGN_OR_RETURN(const std::optional<ServerInfo> known, session.CheckHealth());
  std::cout << "SERVING\n";
  if (!known) return absl::OkStatus();
  const ServerInfo& info = *known;
  std::cout << absl::StreamFormat(
      "version            %s\n"
      "build              %s\n"
      "SIMD target        %s\n"
      "presets            %s\n"
      "workers            %d\n"
      "threads            %d\n"
      "queue              %d\n"
      "max pixels         %d\n"
      "max request bytes  %d\n"
      "memory limit       %d\n",
      Printable(info.version), Printable(info.build), Printable(info.simd_target),
      absl::StrJoin(info.presets, ", "), info.workers, info.threads, info.queue, info.max_pixels,
      info.max_request_bytes, info.memory_limit_bytes);
  return absl::OkStatus();
}

}  // namespace

Command DeclareHealth(CLI::App& app) {
  const auto flags = std::make_shared<RunFlags>(RunFlags{.timeout = kDefaultTimeout});
  app.description("Check that a server takes calls, and print its version and limits");
  app.footer(kEpilogue);
  AddServerFlags(app, *flags);
  return [flags](const std::stop_token& interrupt) { return Run(*flags, interrupt); };
}

}  // namespace facet
