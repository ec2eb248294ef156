// Prints the speed of facet beside OpenCV's methods, in Markdown.

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "bench/speed/speed_tables.h"
#include "bench/support/peers.h"
#include "bench/support/program.h"

namespace facet::bench {
namespace {

constexpr std::pair<const char*, void (*)(const std::filesystem::path&)> kTables[] = {
    {"disparity", PrintDisparitySpeed},
    {"flow", PrintFlowSpeed},
    {"paper", PrintPaperSpeed},
    {"growth", PrintGrowth},
    {"command", PrintCommandOverhead}};

int Main(int argc, char** argv) {
  std::vector<std::string> names;
  for (const auto& [name, print] : kTables) names.emplace_back(name);
  std::vector<std::string> asked;
  const auto run = [&asked](const std::filesystem::path& data) {
    SetPeerThreads(kThreads);
    for (const auto& [name, print] : kTables) {
      if (asked.empty() || std::ranges::count(asked, name) > 0) print(data);
    }
  };
  return RunProgram({.summary = "Times every preset beside its peer, interleaved in one run.",
                     .flags = {{"--table", "Print these tables (default: all)", &asked, names}},
                     .run = run},
                    argc, argv);
}

}  // namespace
}  // namespace facet::bench

int main(int argc, char** argv) { return facet::bench::Main(argc, argv); }
