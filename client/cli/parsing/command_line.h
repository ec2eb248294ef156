// Parsing the command line, and printing help.

#ifndef FACET_CLIENT_CLI_PARSING_COMMAND_LINE_H_
#define FACET_CLIENT_CLI_PARSING_COMMAND_LINE_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/parsing/command.h"

namespace facet {

struct Program {
  std::string summary;
  std::string epilogue;
  std::vector<Command> commands;
};

// The chosen command, with its arguments parsed; or null after answering --help or --version.
absl::StatusOr<const Command*> ParseCommandLine(const Program& program, int argc, char** argv);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_PARSING_COMMAND_LINE_H_
