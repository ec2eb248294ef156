// Parsing the command line, and printing help.

#ifndef FACET_CLIENT_CLI_COMMANDS_COMMAND_LINE_H_
#define FACET_CLIENT_CLI_COMMANDS_COMMAND_LINE_H_

#include <functional>
#include <stop_token>

#include "absl/status/statusor.h"

namespace facet {

// A subcommand, with the flags that it was given.
using Command = std::function<absl::Status(const std::stop_token& interrupt)>;

// The chosen one, or null after answering --help or --version.
absl::StatusOr<Command> ParseCommandLine(int argc, char** argv);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_COMMANDS_COMMAND_LINE_H_
