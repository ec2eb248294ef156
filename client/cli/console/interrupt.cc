#include "client/cli/console/interrupt.h"

#include <pthread.h>

#include <atomic>
#include <csignal>
#include <cstdlib>
#include <initializer_list>
#include <string>
#include <system_error>
#include <thread>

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

}  // namespace

bool WroteToClosedPipe() { return closed_pipe; }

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

}  // namespace facet
