#include "client/cli/commands/command_line.h"

#include <algorithm>
#include <iostream>
#include <map>
#include <memory>
#include <numeric>
#include <utility>

#include "absl/strings/str_replace.h"
#include "client/cli/commands/flags.h"
#include "core/base/status.h"
#include "facet/version.h"

namespace facet {
namespace {

constexpr char kSummary[] =
    "facet estimates stereo disparity or optical flow, and partitions it into regions.";

constexpr char kEpilogue[] = R"(Examples:
  facet demo -o demo                                            needs no files
  facet disparity left.png right.png -o out
  facet flow frame1.png frame2.png -o out
  facet batch pairs.csv -o out                                  solves many pairs
  facet eval out truth.flo                                      scores a result
  facet disparity --help                                        its options and output files

facet solves in its own process, unless --server names a facet-server. The results are the same.

Exit status: 0 done, 2 bad usage or input, 3 server unreachable, full or too slow,
130 interrupted, 1 anything else.)";

// Shows a switch and its opposite as they are typed, without the parser's annotation.
class HelpFormatter : public CLI::Formatter {
  std::string make_option_name(const CLI::Option* option, bool positional) const override {
    return absl::StrReplaceAll(Formatter::make_option_name(option, positional), {{"{false}", ""}});
  }
};

// Levenshtein's.
size_t EditDistance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j <= b.size(); ++j) {
      const size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({replaced, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

// Names the known word that is fewest edits away, or that `typed` abbreviates, unless none is near.
std::string Suggestion(std::string_view typed, const std::vector<std::string>& known) {
  constexpr size_t kShortestAbbreviation = 5;
  std::string nearest;
  size_t least = typed.size() < kShortestAbbreviation ? 2 : 3;
  for (const std::string& word : known) {
    const bool abbreviates = typed.size() >= kShortestAbbreviation && word.starts_with(typed);
    const size_t distance = abbreviates ? 1 : EditDistance(typed, word);
    if (distance >= least) continue;
    least = distance;
    nearest = " (did you mean " + word + "?)";
  }
  return nearest;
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
  // A bad value's message already has the rule.
  if (dynamic_cast<const CLI::ValidationError*>(&error) != nullptr)
    return BadInput("USAGE", error.what());
  return BadInput("USAGE",
                  Cause(command, error) + "; see 'facet " + command.get_name() + " --help'");
}

}  // namespace

absl::StatusOr<Command> ParseCommandLine(int argc, char** argv) {
  CLI::App app(kSummary, "facet");
  app.set_version_flag("--version", "facet " + Version(), "Print the version and exit");
  app.footer(kEpilogue)->require_subcommand(1);
  app.formatter(std::make_shared<HelpFormatter>());
  app.get_formatter()->label("REQUIRED", "");

  std::map<std::string, Command> commands;
  for (const auto& [name, declare] : {std::pair("disparity", &DeclareDisparity),
                                      {"flow", DeclareFlow},
                                      {"batch", DeclareBatch},
                                      {"eval", DeclareEval},
                                      {"demo", DeclareDemo},
                                      {"health", DeclareHealth}}) {
    commands[name] = declare(*app.add_subcommand(name));
  }

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return Command();
  } catch (const CLI::ParseError& error) {
    const std::vector<CLI::App*> chosen = app.get_subcommands();
    if (!chosen.empty() && chosen[0]->count("--help") > 0) {
      std::cout << app.help();
      return Command();
    }
    if (argc == 1) std::cerr << app.help() << '\n';
    return BadUsage(app, error);
  }
  return commands[app.get_subcommands()[0]->get_name()];
}

}  // namespace facet
