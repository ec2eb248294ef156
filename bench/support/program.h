// The command line and the error handling that all benchmarks share.

#ifndef FACET_BENCH_SUPPORT_PROGRAM_H_
#define FACET_BENCH_SUPPORT_PROGRAM_H_

#include <filesystem>
#include <functional>
#include <string>
#include <variant>
#include <vector>

namespace facet::bench {

struct Flag {
  std::string name;
  std::string help;
  // A switch; a folder; or a list, which may be repeated or joined by commas.
  std::variant<bool*, std::filesystem::path*, std::vector<std::string>*> value;
  std::vector<std::string> choices;  // For a list. With none, it takes any text.
};

struct Program {
  std::string summary;
  std::vector<Flag> flags;  // Beside --data, which all have.
  std::function<void(const std::filesystem::path& data)> run;
};

// Returns the exit status: 2 for bad usage, and 1 if the run throws.
int RunProgram(const Program& program, int argc, char** argv);

}  // namespace facet::bench

#endif  // FACET_BENCH_SUPPORT_PROGRAM_H_
