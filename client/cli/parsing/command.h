// A subcommand, described as plain data. Only command_line.cc knows the parser behind it.

#ifndef FACET_CLIENT_CLI_PARSING_COMMAND_H_
#define FACET_CLIENT_CLI_PARSING_COMMAND_H_

#include <functional>
#include <stop_token>
#include <string>
#include <vector>

#include "absl/status/status.h"

namespace facet {

struct Argument {
  std::string names;       // "LEFT" is positional; "-o,--output" a flag; "--x,!--no-x" a pair.
  std::string value_name;  // Of a flag's value, such as "DIR". A flag without one is a switch.
  std::string help;
  std::string section = "Options";  // Its heading in --help. An empty one hides it.
  bool required = false;
  bool repeats = false;  // Each use of a flag is parsed, or each positional word that is left.
  // Takes the text as typed; from a switch, "true" or "false".
  std::function<absl::Status(const std::string&)> parse;
};

struct Command {
  std::string name;
  std::string summary;
  std::string epilogue;  // Ends its --help.
  std::vector<Argument> arguments;
  // Called once the arguments are parsed. It owns whatever they are parsed into.
  std::function<absl::Status(const std::stop_token& interrupt)> run;
};

// Each is in the file of its name in commands/.
Command DisparityCommand();
Command FlowCommand();
Command BatchCommand();
Command EvalCommand();
Command DemoCommand();
Command HealthCommand();

}  // namespace facet

#endif  // FACET_CLIENT_CLI_PARSING_COMMAND_H_
