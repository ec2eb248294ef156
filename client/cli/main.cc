// facet: parses the command line, runs a subcommand until it ends or a signal stops it, and turns
// its outcome into an exit status.

#include <malloc.h>
#include <pthread.h>
#include <sys/resource.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <cstdlib>
#include <exception>
#include <initializer_list>
#include <iostream>
#include <map>
#include <memory>
#include <numeric>
#include <string>
#include <system_error>
#include <thread>
#include <utility>

#include "absl/strings/str_replace.h"
#include "client/cli/commands/flags.h"
#include "client/cli/console/terminal.h"
#include "core/base/raster_memory.h"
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
  if (dynamic_cast<const CLI::ValidationError*>(&error) != nullptr && command.remaining().empty())
    return BadInput("USAGE", error.what());
  return BadInput("USAGE",
                  Cause(command, error) + "; see 'facet " + command.get_name() + " --help'");
}

// The chosen subcommand, or null after answering --help or --version.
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

pthread_t watcher;
std::atomic<bool> closed_pipe = false;

// SIGPIPE goes to the thread that wrote, so it is passed on.
extern "C" void OnClosedPipe(int signal) {
  closed_pipe = true;
  pthread_kill(watcher, signal);
}

sigset_t SetOf(std::initializer_list<int> signals) {
  sigset_t set;
  sigemptyset(&set);
  for (const int signal : signals) sigaddset(&set, signal);
  return set;
}

// SIGINT, SIGTERM, SIGHUP or a write to a closed pipe stops the token, so that the call is
// cancelled and files that are being written are finished. A second SIGINT or SIGTERM ends the
// process at once. Call it before any thread starts.
absl::StatusOr<std::stop_token> WatchForInterrupt() try {
  // Stop callbacks take locks, which a signal handler may not, so a thread waits for the signals.
  sigset_t signals = SetOf({SIGINT, SIGTERM, SIGPIPE});
  struct sigaction hangup = {};
  sigaction(SIGHUP, nullptr, &hangup);
  if (hangup.sa_handler != SIG_IGN) sigaddset(&signals, SIGHUP);  // nohup has it ignored.
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);

  const std::stop_source source;
  std::thread thread([signals, source] {
    int received = 0;
    sigwait(&signals, &received);
    source.request_stop();
    // The other two repeat by themselves.
    const sigset_t insisting = SetOf({SIGINT, SIGTERM});
    if (sigismember(&insisting, received) == 0) sigwait(&insisting, &received);
    sigwait(&insisting, &received);
    std::_Exit(kExitInterrupted);
  });
  watcher = thread.native_handle();
  thread.detach();
  std::signal(SIGPIPE, OnClosedPipe);
  const sigset_t pipe = SetOf({SIGPIPE});
  pthread_sigmask(SIG_UNBLOCK, &pipe, nullptr);
  return source.get_token();
} catch (const std::system_error& error) {
  return Error(absl::StatusCode::kFailedPrecondition, "THREADS_UNAVAILABLE",
               std::string("cannot start a thread: ") + error.what() +
                   "; raise the limits on memory and processes");
}

absl::Status Run(int argc, char** argv) try {
  FACET_ASSIGN_OR_RETURN(const Command command, ParseCommandLine(argc, argv));
  if (command) {
    FACET_ASSIGN_OR_RETURN(const std::stop_token interrupt, WatchForInterrupt());
    FACET_RETURN_IF_ERROR(command(interrupt));
  }
  if (std::cout.flush()) return absl::OkStatus();
  return closed_pipe ? absl::CancelledError()
                     : absl::DataLossError("cannot write to standard output");
} catch (const std::exception& error) {
  return absl::InternalError(error.what());
}

}  // namespace
}  // namespace facet

int main(int argc, char** argv) {
  // A write past `ulimit -f` then fails as on a full disk, and is cleaned up.
  std::signal(SIGXFSZ, SIG_IGN);
  // Under `ulimit -v`, a heap of 64 MiB for each thread would leave no room for the next thread.
  if (rlimit space = {}; getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY)
    mallopt(M_ARENA_MAX, 1);
  facet::KeepLargeBlocks();
  const absl::Status status = facet::Run(argc, argv);
  if (absl::IsCancelled(status)) {
    facet::Say("facet: interrupted");
  } else if (!status.ok()) {
    facet::Say("facet: error: " + std::string(status.message()));
  }
  return facet::ExitStatus(status.code());
}
