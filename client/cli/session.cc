#include "client/cli/session.h"

#include <utility>

#include "absl/strings/str_format.h"
#include "client/cli/terminal.h"
#include "core/base/status.h"

namespace facet {

absl::StatusOr<Session> Session::Open(const RunFlags& flags, const std::stop_token& interrupt) {
  if (!flags.server.empty()) return Session(Client::Connect(flags.server), flags, interrupt);
  FACET_ASSIGN_OR_RETURN(Client client, Client::Embed(flags.threads, flags.max_pixels));
  return Session(std::move(client), flags, interrupt);
}

Session::Session(Client client, RunFlags flags, const std::stop_token& interrupt)
    : client_(std::move(client)),
      flags_(std::move(flags)),
      control_{.timeout = flags_.timeout, .stop = interrupt} {}

absl::StatusOr<Result> Session::Solve(Problem problem, Request request, UserTerms paths) const {
  request.threads = flags_.threads;
  request.max_pixels = flags_.max_pixels;
  absl::StatusOr<Result> result;
  {
    ProgressBar bar(!flags_.quiet);
    CallControl control = control_;
    control.on_queued = [&bar](int position) { bar.ShowQueued(position); };
    control.on_progress = [&bar](const Progress& progress) { bar.Show(progress); };
    result = problem == Problem::kFlow ? client_.Flow(request, control)
                                       : client_.Disparity(request, control);
  }

  UserTerms terms = FlagTerms(request.options);
  terms.merge(paths);
  if (!flags_.server.empty() && !flags_.max_pixels) {
    terms["max_pixels"] = "the server's " + terms["max_pixels"];
  }
  if (!result.ok()) return Explain(InUserTerms(result.status(), terms));
  for (const Warning& warning : result->summary.warnings) {
    Say("facet: warning: " + InUserTerms(warning.message, terms) + " [" + warning.code + "]");
  }
  return result;
}

absl::StatusOr<ServerInfo> Session::CheckHealth() const {
  FACET_RETURN_IF_ERROR(Explain(client_.CheckHealth(control_)));
  absl::StatusOr<ServerInfo> info = client_.GetServerInfo(control_);
  if (!info.ok()) return Explain(info.status());
  return info;
}

absl::Status Session::Explain(const absl::Status& status) const {
  if (absl::IsDeadlineExceeded(status) && flags_.timeout) {
    const std::chrono::duration<double> timeout = *flags_.timeout;
    return absl::DeadlineExceededError(
        absl::StrFormat("no answer within %g s; raise --timeout", timeout.count()));
  }
  // A call that the user did not cancel was cut off by the server's shutdown.
  const bool dropped = absl::IsCancelled(status) && !control_.stop.stop_requested();
  if (absl::IsUnavailable(status) || dropped) {
    return absl::UnavailableError(
        absl::StrFormat("the server at %s is unavailable (%s); check --server, and that "
                        "facet-server is running there",
                        flags_.server, status.message()));
  }
  return status;
}

}  // namespace facet
