#include "client/cli/console/interrupt.h"

#include <csignal>
#include <cstdlib>
#include <string>
#include <system_error>
#include <thread>

#include "core/base/status.h"

namespace facet {

absl::StatusOr<std::stop_token> WatchForInterrupt() try {
  // Stop callbacks take locks, which a signal handler may not, so a thread waits for the signals.
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGINT, SIGTERM}) sigaddset(&signals, signal);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);

  const std::stop_source source;
  std::thread([signals, source] {
    int received = 0;
    sigwait(&signals, &received);
    source.request_stop();
    sigwait(&signals, &received);
    std::_Exit(kExitInterrupted);
  }).detach();
  return source.get_token();
} catch (const std::system_error& error) {
  return Error(absl::StatusCode::kFailedPrecondition, "THREADS_UNAVAILABLE",
               std::string("cannot start a thread: ") + error.what() +
                   "; raise the limits on memory and processes");
}

}  // namespace facet
