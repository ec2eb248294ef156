// facet: runs a subcommand, lets signals stop it, and turns its outcome into an exit status.

#include <malloc.h>
#include <pthread.h>
#include <sys/resource.h>

#include <atomic>
#include <csignal>
#include <cstdlib>
#include <exception>
#include <initializer_list>
#include <iostream>
#include <string>
#include <system_error>
#include <thread>

#include "client/cli/commands/command_line.h"
#include "client/cli/console/terminal.h"
#include "core/base/status.h"

namespace facet {
namespace {

pthread_t watcher;
std::atomic<bool> closed_pipe = false;

// SIGPIPE goes to the thread that wrote, so it is passed on.
extern "C" void OnClosedPipe(int signal) {
  closed_pipe = true;
  pthread_kill(watcher, signal);
}

sigset_t SetOf(std::initializer_list<int> signals) {
  sigset_t set;
  sigemptyset(&set);
  for (const int signal : signals) sigaddset(&set, signal);
  return set;
}

// SIGINT, SIGTERM, SIGHUP or a write to a closed pipe stops the token, so that the call is
// cancelled and files that are being written are finished. A second SIGINT or SIGTERM ends the
// process at once. Call it before any thread starts.
absl::StatusOr<std::stop_token> WatchForInterrupt() try {
  // Stop callbacks take locks, which a signal handler may not, so a thread waits for the signals.
  sigset_t signals = SetOf({SIGINT, SIGTERM, SIGPIPE});
  struct sigaction hangup = {};
  sigaction(SIGHUP, nullptr, &hangup);
  if (hangup.sa_handler != SIG_IGN) sigaddset(&signals, SIGHUP);  // nohup has it ignored.
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);

  const std::stop_source source;
  std::thread thread([signals, source] {
    int received = 0;
    sigwait(&signals, &received);
    source.request_stop();
    // The other two repeat by themselves.
    const sigset_t insisting = SetOf({SIGINT, SIGTERM});
    if (sigismember(&insisting, received) == 0) sigwait(&insisting, &received);
    sigwait(&insisting, &received);
    std::_Exit(kExitInterrupted);
  });
  watcher = thread.native_handle();
  thread.detach();
  std::signal(SIGPIPE, OnClosedPipe);
  const sigset_t pipe = SetOf({SIGPIPE});
  pthread_sigmask(SIG_UNBLOCK, &pipe, nullptr);
  return source.get_token();
} catch (const std::system_error& error) {
  return Error(absl::StatusCode::kFailedPrecondition, "THREADS_UNAVAILABLE",
               std::string("cannot start a thread: ") + error.what() +
                   "; raise the limits on memory and processes");
}

absl::Status Run(int argc, char** argv) try {
  FACET_ASSIGN_OR_RETURN(const Command command, ParseCommandLine(argc, argv));
  if (command) {
    FACET_ASSIGN_OR_RETURN(const std::stop_token interrupt, WatchForInterrupt());
    FACET_RETURN_IF_ERROR(command(interrupt));
  }
  if (std::cout.flush()) return absl::OkStatus();
  return closed_pipe ? absl::CancelledError()
                     : absl::DataLossError("cannot write to standard output");
} catch (const std::exception& error) {
  return absl::InternalError(error.what());
}

}  // namespace
}  // namespace facet

int main(int argc, char** argv) {
  // A write past `ulimit -f` then fails as on a full disk, and is cleaned up.
  std::signal(SIGXFSZ, SIG_IGN);
  // Under `ulimit -v`, a heap of 64 MiB for each thread would leave no room for the next thread.
  if (rlimit space = {}; getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY)
    mallopt(M_ARENA_MAX, 1);
  const absl::Status status = facet::Run(argc, argv);
  if (absl::IsCancelled(status)) {
    facet::Say("facet: interrupted");
  } else if (!status.ok()) {
    facet::Say("facet: error: " + std::string(status.message()));
  }
  return facet::ExitStatus(status.code());
}
