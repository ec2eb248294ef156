// Ctrl-C as a stop token.

#ifndef FACET_CLIENT_CLI_CONSOLE_INTERRUPT_H_
#define FACET_CLIENT_CLI_CONSOLE_INTERRUPT_H_

#include <stop_token>

#include "absl/status/statusor.h"

namespace facet {

inline constexpr int kExitInterrupted = 130;

// SIGINT or SIGTERM stops the token, so that the call is cancelled and files that are being written
// are finished. A second signal ends the process at once. Call it before any thread starts.
absl::StatusOr<std::stop_token> WatchForInterrupt();

}  // namespace facet

#endif  // FACET_CLIENT_CLI_CONSOLE_INTERRUPT_H_
