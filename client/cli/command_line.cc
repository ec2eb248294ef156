#include "client/cli/command_line.h"

#include <algorithm>
#include <cstdint>
#include <iostream>
#include <memory>

#include "CLI/App.hpp"
#include "CLI/Config.hpp"
#include "CLI/Formatter.hpp"
#include "absl/strings/str_replace.h"
#include "core/base/status.h"
#include "core/base/version.h"

namespace facet {
namespace {

// Shows a switch and its opposite as they are typed, without the parser's annotation.
class HelpFormatter : public CLI::Formatter {
  std::string make_option_name(const CLI::Option* option, bool positional) const override {
    return absl::StrReplaceAll(Formatter::make_option_name(option, positional), {{"{false}", ""}});
  }
};

// The first argument that fails to parse leaves its error in `status`.
void AddArgument(CLI::App& app, const Argument& argument, absl::Status& status) {
  const auto parse = [&argument, &status](const std::string& text) {
    status.Update(argument.parse(text));
  };
  const bool positional = !argument.names.starts_with('-');
  CLI::Option* option = nullptr;
  if (positional || !argument.value_name.empty()) {
    option = app.add_option_function<std::string>(argument.names, parse, argument.help);
    option->type_name(argument.value_name);
  } else {
    const auto toggle = [parse](int64_t count) { parse(count > 0 ? "true" : "false"); };
    option = app.add_flag_function(argument.names, toggle, argument.help);
  }
  // A later flag overrides an earlier one, so that a script can extend a command.
  if (!positional) option->take_last();
  option->trigger_on_parse(argument.repeats);
  option->group(argument.section)->required(argument.required);
}

absl::Status BadUsage(const CLI::App& app, const CLI::ParseError& error) {
  std::string cause = error.what();
  std::string name = app.get_name();
  if (!app.get_subcommands().empty()) {
    name += " " + app.get_subcommands()[0]->get_name();
  } else if (!app.remaining().empty()) {
    cause = app.remaining()[0] + " is not a command";
  }
  return BadInput("USAGE", cause + "; see '" + name + " --help'");
}

}  // namespace

absl::StatusOr<const Command*> ParseCommandLine(const Program& program, int argc, char** argv) {
  CLI::App app(program.summary, "facet");
  app.set_version_flag("--version", "facet " + Version(), "Print the version and exit");
  app.footer(program.epilogue)->require_subcommand(1);
  app.formatter(std::make_shared<HelpFormatter>());
  app.get_formatter()->label("REQUIRED", "");

  absl::Status status;
  for (const Command& command : program.commands) {
    CLI::App& subcommand = *app.add_subcommand(command.name, command.summary);
    subcommand.footer(command.epilogue);
    for (const Argument& argument : command.arguments) AddArgument(subcommand, argument, status);
  }

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return nullptr;
  } catch (const CLI::ParseError& error) {
    if (argc == 1) std::cerr << app.help() << '\n';
    return BadUsage(app, error);
  }
  FACET_RETURN_IF_ERROR(status);
  return &*std::ranges::find(program.commands, app.get_subcommands()[0]->get_name(),
                             &Command::name);
}

}  // namespace facet
