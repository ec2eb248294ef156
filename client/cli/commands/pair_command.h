// What `facet disparity` and `facet flow` share: two image files in, a folder of results out.

#ifndef FACET_CLIENT_CLI_COMMANDS_PAIR_COMMAND_H_
#define FACET_CLIENT_CLI_COMMANDS_PAIR_COMMAND_H_

#include <string>

#include "client/cli/parsing/command.h"
#include "facet/options.h"

namespace facet {

struct PairDescription {
  struct Input {
    std::string name;  // As in the API. In capitals, it names the argument.
    std::string help;
  };

  Problem problem = Problem::kDisparity;
  std::string summary;
  Input first;
  Input second;
  std::string field_file;      // Its line in the list of output files.
  std::string optional_files;  // Lines for those that only a flag brings.
  std::string examples;
};

Command PairCommand(const PairDescription& description);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_COMMANDS_PAIR_COMMAND_H_
