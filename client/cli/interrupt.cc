#include "client/cli/interrupt.h"

#include <csignal>
#include <cstdlib>
#include <thread>

namespace facet {

std::stop_token WatchForInterrupt() {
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
}

}  // namespace facet
