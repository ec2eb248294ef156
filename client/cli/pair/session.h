// The service as the command uses it: embedded or remote, with progress shown and errors explained.

#ifndef FACET_CLIENT_CLI_PAIR_SESSION_H_
#define FACET_CLIENT_CLI_PAIR_SESSION_H_

#include <functional>
#include <stop_token>
#include <string>

#include "absl/status/statusor.h"
#include "client/cli/console/terminal.h"
#include "client/cli/console/user_terms.h"
#include "client/cli/parsing/arguments.h"
#include "facet/client.h"

namespace facet {

class Session {
 public:
  struct Listener {
    std::function<void(int position)> on_queued;
    std::function<void(const Progress&)> on_progress;
    std::function<void(const std::string&)> on_warning;  // In the user's terms. Required.
  };

  // Shows progress on the bar, and prints warnings.
  static Listener ShowOn(ProgressBar& bar);

  // `calls` is how many threads will solve at once.
  static absl::StatusOr<Session> Open(const RunFlags& flags, const std::stop_token& interrupt,
                                      int calls = 1);

  // `paths` gives the files behind the request's inputs.
  absl::StatusOr<Result> Solve(Problem problem, const Request& request, UserTerms paths,
                               const Listener& listener) const;

  // `paths` is asked whenever there is something to tell. A step's warnings come before the step.
  absl::Status SolveSequence(SequenceRequest request, const std::function<UserTerms()>& paths,
                             const Listener& listener) const;
  absl::Status SolveSequence(DisparitySequenceRequest request,
                             const std::function<UserTerms()>& paths,
                             const Listener& listener) const;

  bool interrupted() const { return control_.stop.stop_requested(); }

  // The service that solves, which with --server may be another build than this program.
  absl::StatusOr<ServerInfo> Solver() const;

  // Fails unless the server takes calls. A probe needs no token, but then learns nothing more.
  absl::StatusOr<std::optional<ServerInfo>> CheckHealth() const;

 private:
  Session(Client client, RunFlags flags, const std::stop_token& interrupt);

  template <typename ClipRequest>
  absl::Status Follow(ClipRequest request,
                      absl::Status (Client::*call)(const ClipRequest&, const CallControl&) const,
                      const std::function<UserTerms()>& paths, const Listener& listener) const;
  CallControl ControlFor(const Listener& listener) const;
  // `paths`, and the flags.
  UserTerms AllTerms(const Options& options, UserTerms paths) const;

  // Adds the server's address and the cure to what gRPC says about a failed connection or deadline.
  absl::Status Explain(const absl::Status& status) const;

  Client client_;
  RunFlags flags_;
  CallControl control_;
};

}  // namespace facet

#endif  // FACET_CLIENT_CLI_PAIR_SESSION_H_
