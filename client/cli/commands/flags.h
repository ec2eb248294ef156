// The flags that several subcommands share. Each parses into a variable of the caller's, and throws
// CLI::ValidationError for a bad value.

#ifndef FACET_CLIENT_CLI_COMMANDS_FLAGS_H_
#define FACET_CLIENT_CLI_COMMANDS_FLAGS_H_

#include <functional>
#include <optional>
#include <string>

#include "CLI/App.hpp"
#include "CLI/Config.hpp"
#include "CLI/Formatter.hpp"
#include "client/cli/run/session.h"

namespace facet {

// A subcommand, with the flags that it was given.
using Command = std::function<absl::Status(const std::stop_token& interrupt)>;

// Each declares a subcommand's help and flags. What it returns owns whatever they are parsed into.
Command DeclareDisparity(CLI::App& app);
Command DeclareFlow(CLI::App& app);
Command DeclareBatch(CLI::App& app);
Command DeclareEval(CLI::App& app);
Command DeclareDemo(CLI::App& app);
Command DeclareHealth(CLI::App& app);

// The flags that follow come under this heading in --help. An empty one hides them.
void StartSection(CLI::App& app, const std::string& heading);

// `name` is "LEFT" for a positional argument, and such as "-o,--output DIR" for a flag. `parse`
// returns whether the text keeps the `rule`, which is such as "a number".
CLI::Option* AddValue(CLI::App& app, const std::string& name, const std::string& help,
                      const std::string& rule,
                      const std::function<bool(const std::string&)>& parse);
// Its text may not be empty, so an empty `value` means that it was not given.
CLI::Option* AddText(CLI::App& app, const std::string& name, const std::string& help,
                     std::string& value);
CLI::Option* AddNumber(CLI::App& app, const std::string& name, const std::string& help,
                       std::optional<double>& value);
template <typename Int>
void AddCount(CLI::App& app, const std::string& name, const std::string& help,
              std::optional<Int>& value);

// --preview-scale. Here and below, no `problem` means a command that takes both.
void AddPreviewScale(CLI::App& app, std::optional<Problem> problem, CliJob& job);
// The further inputs, the outputs and the options.
void AddJobFlags(CLI::App& app, std::optional<Problem> problem, CliJob& job);

// Those that say how to reach a server, and --timeout.
void AddServerFlags(CLI::App& app, RunFlags& flags);
// Those, and the rest of RunFlags.
void AddRunFlags(CLI::App& app, RunFlags& flags);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_COMMANDS_FLAGS_H_
