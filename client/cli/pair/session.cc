#include "client/cli/pair/session.h"

#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "client/cli/console/terminal.h"
#include "client/lib/retry.h"
#include "core/base/status.h"
#include "core/io/file.h"
#include "server/token_file.h"

namespace facet {
namespace {

absl::Status ReadPem(const char* flag, const std::string& path, std::string& pem) {
  if (path.empty()) return absl::OkStatus();
  const absl::StatusOr<std::string> text = ReadFile(path, kMaxTextBytes);
  if (!text.ok()) return About(flag, text.status());
  pem = *text;
  if (absl::StrContains(pem, "-----BEGIN ")) return absl::OkStatus();
  return BadInput("USAGE",
                  absl::StrFormat("%s: %s is not PEM; convert it with openssl", flag, path));
}

absl::StatusOr<ConnectOptions> ReadConnectOptions(const RunFlags& flags) {
  if (flags.tls_cert.empty() != flags.tls_key.empty())
    return BadInput("USAGE", "--tls-cert and --tls-key go together; give both");
  ConnectOptions options = {.tls = flags.tls, .insecure = flags.insecure};
  options.max_attempts = flags.attempts.value_or(options.max_attempts);
  FACET_RETURN_IF_ERROR(ReadPem("--tls-ca", flags.tls_ca, options.tls_ca));
  FACET_RETURN_IF_ERROR(ReadPem("--tls-cert", flags.tls_cert, options.tls_cert));
  FACET_RETURN_IF_ERROR(ReadPem("--tls-key", flags.tls_key, options.tls_key));
  if (flags.token_file.empty()) return options;
  FACET_ASSIGN_OR_RETURN(const std::vector<std::string> tokens, LoadTokens(flags.token_file));

  options.token = tokens.front();
  return options;
}

void Warn(const Result& result, UserTerms terms, bool side_by_side,
          const Session::Listener& listener) {
  if (side_by_side) {  // Errors are about the file, but warnings about its views.
    terms["right"] = "the right half of " + terms["left"];
    terms["left"] = "the left half of " + terms["left"];
  }
  for (const Warning& warning : result.summary.warnings) {
    listener.on_warning(InUserTerms(warning.message, terms) + " [" + warning.code + "]");
  }
}

}  // namespace

absl::StatusOr<Session> Session::Open(const RunFlags& flags, const std::stop_token& interrupt,
                                      int calls) {
  if (!flags.server.empty()) {
    FACET_ASSIGN_OR_RETURN(const ConnectOptions options, ReadConnectOptions(flags));
    return Session(Client::Connect(flags.server, options), flags, interrupt);
  }
  if (flags.tls || flags.insecure || flags.attempts ||
      !(flags.tls_ca + flags.tls_cert + flags.tls_key + flags.token_file).empty()) {
    return BadInput(
        "USAGE", "the flags for TLS, tokens and attempts need --server; add it, or leave them out");
  }
  FACET_ASSIGN_OR_RETURN(Client client, Client::Embed({flags.threads, flags.max_pixels, calls}));
  return Session(std::move(client), flags, interrupt);
}

Session::Session(Client client, RunFlags flags, const std::stop_token& interrupt)
    : client_(std::move(client)),
      flags_(std::move(flags)),
      control_{.timeout = flags_.timeout,
               .stop = interrupt,
               .threads = flags_.threads,
               .max_pixels = flags_.max_pixels} {}

Session::Listener Session::ShowOn(ProgressBar& bar) {
  return {.on_queued = [&bar](int position) { bar.ShowQueued(position); },
          .on_progress = [&bar](const Progress& progress) { bar.Show(progress); },
          .on_warning =
              [&bar](const std::string& text) {
                bar.Clear();
                Say("facet: warning: " + text);
              }};
}

absl::StatusOr<Result> Session::Solve(Problem problem, const Request& request, UserTerms paths,
                                      const Listener& listener) const {
  const CallControl control = ControlFor(listener);
  absl::StatusOr<Result> result = problem == Problem::kFlow ? client_.Flow(request, control)
                                                            : client_.Disparity(request, control);
  const UserTerms terms = AllTerms(request.options, std::move(paths));
  if (!result.ok()) return Explain(InUserTerms(result.status(), terms));
  Warn(*result, terms, request.side_by_side, listener);
  return result;
}

template <typename ClipRequest>
absl::Status Session::Follow(ClipRequest request,
                             absl::Status (Client::*call)(const ClipRequest&, const CallControl&)
                                 const,
                             const std::function<UserTerms()>& paths,
                             const Listener& listener) const {
  const auto terms = [&] { return AllTerms(request.options, paths()); };
  bool side_by_side = false;
  if constexpr (requires { request.side_by_side; }) side_by_side = request.side_by_side;
  request.on_step = [&, on_step = std::move(request.on_step)](Result step) {
    Warn(step, terms(), side_by_side, listener);
    return on_step(std::move(step));
  };
  const absl::Status status = (client_.*call)(request, ControlFor(listener));
  return Explain(InUserTerms(status, terms()));
}

absl::Status Session::SolveSequence(SequenceRequest request,
                                    const std::function<UserTerms()>& paths,
                                    const Listener& listener) const {
  return Follow(std::move(request), &Client::FlowSequence, paths, listener);
}

absl::Status Session::SolveSequence(DisparitySequenceRequest request,
                                    const std::function<UserTerms()>& paths,
                                    const Listener& listener) const {
  return Follow(std::move(request), &Client::DisparitySequence, paths, listener);
}

absl::StatusOr<ServerInfo> Session::Solver() const {
  // It comes before a solve, so it is as patient as one.
  absl::StatusOr<ServerInfo> info;
  FACET_RETURN_IF_ERROR(Explain(Retry(flags_.attempts.value_or(ConnectOptions().max_attempts),
                                      DeadlineOf(control_), control_.stop, [&] {
                                        info = client_.GetServerInfo(control_);
                                        return info.status();
                                      })));
  return info;
}

absl::StatusOr<std::optional<ServerInfo>> Session::CheckHealth() const {
  FACET_RETURN_IF_ERROR(Explain(client_.CheckHealth(control_)));
  const absl::StatusOr<ServerInfo> info = client_.GetServerInfo(control_);
  if (ReasonOf(info.status()) == "TOKEN_MISSING") return std::nullopt;
  if (!info.ok()) return Explain(info.status());
  return *info;
}

CallControl Session::ControlFor(const Listener& listener) const {
  CallControl control = control_;
  control.on_queued = listener.on_queued;
  control.on_progress = listener.on_progress;
  return control;
}

UserTerms Session::AllTerms(const Options& options, UserTerms paths) const {
  UserTerms terms = FlagTerms(options);
  terms.merge(paths);
  if (!flags_.server.empty() && !flags_.max_pixels) {
    terms["max_pixels"] = "the server's " + terms["max_pixels"];
  }
  return terms;
}

absl::Status Session::Explain(const absl::Status& status) const {
  if (absl::IsDeadlineExceeded(status) && ReasonOf(status).empty() && flags_.timeout) {
    const std::chrono::duration<double> timeout = *flags_.timeout;
    return absl::DeadlineExceededError(
        absl::StrFormat("no answer within %g s; raise --timeout", timeout.count()));
  }
  if (ReasonOf(status) == "TOKEN_MISSING")
    return BadInput("TOKEN_MISSING", "the server needs a bearer token; give --token-file");
  if (absl::IsUnauthenticated(status))
    return BadInput(ReasonOf(status), flags_.token_file + ": " + std::string(status.message()));
  if (absl::IsUnavailable(status)) {
    return absl::UnavailableError(
        absl::StrFormat("the server at %s is unavailable (%s); check --server and the TLS flags, "
                        "and that facet-server is running there",
                        flags_.server, status.message()));
  }
  return status;
}

}  // namespace facet
