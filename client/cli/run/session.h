// The service as the command uses it: embedded or remote, with progress shown and errors explained.

#ifndef FACET_CLIENT_CLI_RUN_SESSION_H_
#define FACET_CLIENT_CLI_RUN_SESSION_H_

#include <chrono>
#include <functional>
#include <optional>
#include <stop_token>
#include <string>

#include "absl/status/statusor.h"
#include "client/cli/console/terminal.h"
#include "client/cli/run/job.h"
#include "facet/client.h"

namespace facet {

// Where and how to solve. Nothing here changes a result.
struct RunFlags {
  std::string server;  // Empty: in this process.
  bool tls = false;
  bool insecure = false;
  std::string tls_ca;  // These four are paths.
  std::string tls_cert;
  std::string tls_key;
  std::string token_file;
  std::optional<int> attempts;
  std::optional<std::chrono::milliseconds> timeout;
  std::optional<int> threads;
  std::optional<int64_t> max_pixels;
  bool quiet = false;
};

class Session {
 public:
  struct Listener {
    std::function<void(int position)> on_queued;
    std::function<void(const Progress&)> on_progress;
    WarningSink on_warning;  // In the user's terms. Required.
  };

  // Shows progress on the bar, and prints warnings.
  static Listener ShowOn(ProgressBar& bar);

  // `calls` is how many threads will solve at once.
  static absl::StatusOr<Session> Open(const RunFlags& flags, const std::stop_token& interrupt,
                                      int calls = 1);

  // Fills in the step's results. The listener hears of the two calls of --both as of one: progress
  // runs once to 1, and no warning repeats.
  absl::Status Solve(const CliJob& job, Step& step, const Listener& listener) const;

  // Calls `on_step` with each step in turn, after its warnings. Step n is in the pixels of the
  // frame with index n.
  absl::Status SolveClip(const CliJob& job, FrameSource& frames,
                         const std::function<absl::Status(Step)>& on_step,
                         const Listener& listener) const;

  bool quiet() const { return flags_.quiet; }
  bool interrupted() const { return control_.stop.stop_requested(); }

  // The service that solves, which with --server may be another build than this program.
  absl::StatusOr<ServerInfo> Solver() const;

  // Fails unless the server takes calls. A probe needs no token, but then learns nothing more.
  absl::StatusOr<std::optional<ServerInfo>> CheckHealth() const;

 private:
  Session(Client client, RunFlags flags, const std::stop_token& interrupt);

  CallControl ControlFor(const Listener& listener) const;
  // The files and flags behind the names in the service's messages.
  UserTerms TermsOf(const CliJob& job, const Step& step) const;

  // Adds the server's address and the cure to what gRPC says about a failed connection or deadline.
  absl::Status Explain(const absl::Status& status) const;

  Client client_;
  RunFlags flags_;
  CallControl control_;
};

}  // namespace facet

#endif  // FACET_CLIENT_CLI_RUN_SESSION_H_
