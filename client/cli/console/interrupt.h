// Ctrl-C as a stop token.

#ifndef FACET_CLIENT_CLI_CONSOLE_INTERRUPT_H_
#define FACET_CLIENT_CLI_CONSOLE_INTERRUPT_H_

#include <stop_token>

#include "absl/status/statusor.h"

namespace facet {

inline constexpr int kExitInterrupted = 130;

// SIGINT, SIGTERM, SIGHUP or a write to a closed pipe stops the token, so that the call is
// cancelled and files that are being written are finished. A second SIGINT or SIGTERM ends the
// process at once. Call it before any thread starts.
absl::StatusOr<std::stop_token> WatchForInterrupt();

bool WroteToClosedPipe();

}  // namespace facet

#endif  // FACET_CLIENT_CLI_CONSOLE_INTERRUPT_H_
