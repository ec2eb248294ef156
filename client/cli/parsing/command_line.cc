#include "client/cli/parsing/command_line.h"

#include <algorithm>
#include <cstdint>
#include <iostream>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "CLI/App.hpp"
#include "CLI/Config.hpp"
#include "CLI/Formatter.hpp"
#include "absl/strings/str_replace.h"
#include "client/cli/parsing/spelling.h"
#include "core/base/status.h"
#include "facet/version.h"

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
  if (positional && argument.repeats) {
    const auto parse_all = [parse](const std::vector<std::string>& texts) {
      std::ranges::for_each(texts, parse);
    };
    option =
        app.add_option_function<std::vector<std::string>>(argument.names, parse_all, argument.help);
    option->type_name("");
  } else if (positional || !argument.value_name.empty()) {
    option = app.add_option_function<std::string>(argument.names, parse, argument.help);
    option->type_name(argument.value_name);
  } else {
    const auto toggle = [parse](int64_t count) { parse(count > 0 ? "true" : "false"); };
    option = app.add_flag_function(argument.names, toggle, argument.help);
  }
  // A later flag overrides an earlier one, so that a script can extend a command.
  if (!positional) option->take_last()->trigger_on_parse(argument.repeats);
  option->group(argument.section)->required(argument.required);
}

std::string Suggestion(const std::string& typed, const std::vector<std::string>& known) {
  const std::optional<std::string> nearest = NearestWord(typed, known);
  return nearest ? " (did you mean " + *nearest + "?)" : "";
}

std::string UnknownCommand(const CLI::App& app, const std::string& word) {
  std::vector<std::string> names;
  for (const CLI::App* command : app.get_subcommands({})) names.push_back(command->get_name());
  return word + " is not a command" + Suggestion(word, names);
}

std::string UnknownFlag(const CLI::App& command, const std::string& word) {
  const std::string flag = word.substr(0, word.find('='));
  std::vector<std::string> names;
  for (const CLI::Option* option : command.get_options()) {
    for (const std::string& name : option->get_lnames()) names.push_back("--" + name);
  }
  return flag + " is not a flag of facet " + command.get_name() + Suggestion(flag, names);
}

// A word that was not understood often causes the parser's own error, so it is named instead.
std::string Cause(const CLI::App& command, const CLI::ParseError& error) {
  std::vector<std::string> words = command.remaining();
  std::erase(words, "--");
  const auto flag =
      std::ranges::find_if(words, [](const std::string& word) { return word.starts_with('-'); });
  if (flag != words.end()) return UnknownFlag(command, *flag);
  if (const std::vector<std::string> early = command.get_parent()->remaining(); !early.empty()) {
    return early[0] + " must come after " + command.get_name();
  }
  const std::string cause = error.what();
  if (dynamic_cast<const CLI::ExtrasError*>(&error) != nullptr && !words.empty())
    return words[0] + " is one argument too many";
  if (cause.ends_with(" missing")) return cause.substr(0, cause.find(':')) + " needs a value";
  return error.what();
}

absl::Status BadUsage(const CLI::App& app, const CLI::ParseError& error) {
  if (app.get_subcommands().empty()) {
    const std::vector<std::string> words = app.remaining();
    return BadInput("USAGE", (words.empty() ? error.what() : UnknownCommand(app, words[0])) +
                                 "; see 'facet --help'");
  }
  const CLI::App& command = *app.get_subcommands()[0];
  return BadInput("USAGE",
                  Cause(command, error) + "; see 'facet " + command.get_name() + " --help'");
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
