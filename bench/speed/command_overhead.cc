#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <stdexcept>
#include <string>
#include <vector>

#include "bench/speed/speed_tables.h"
#include "bench/support/report.h"
#include "core/io/file.h"
#include "nlohmann/json.hpp"

namespace facet::bench {
namespace {

namespace fs = std::filesystem;

constexpr int kRepeats = 11;

void RunCommand(std::vector<std::string> words) {
  std::vector<char*> argv;
  argv.reserve(words.size() + 1);
  for (std::string& word : words) argv.push_back(word.data());
  argv.push_back(nullptr);
  pid_t pid = 0;
  int status = 0;
  if (posix_spawn(&pid, argv[0], nullptr, nullptr, argv.data(), environ) != 0 ||
      waitpid(pid, &status, 0) != pid || status != 0) {
    throw std::runtime_error(words[0] + " failed");
  }
}

void PrintRowOf(const std::string& command, const fs::path& first, const fs::path& second,
                const fs::path& out) {
  std::vector<double> solve_ms;
  std::vector<double> other_ms;
  for (int repeat = 0; repeat < kRepeats; ++repeat) {
    const double whole = Milliseconds(
        [&] { RunCommand({FACET_COMMAND_PATH, command, first, second, "-o", out, "--quiet"}); });
    solve_ms.push_back(nlohmann::json::parse(OrThrow(ReadFile(out / "regions.json")))
                           .at("summary")
                           .at("solve_ms"));
    other_ms.push_back(whole - solve_ms.back());
  }
  PrintRow(
      {command, first.parent_path().filename(), Whole(Median(solve_ms)), Whole(Median(other_ms))});
}

}  // namespace

void PrintCommandOverhead(const fs::path& data) {
  std::string out = fs::temp_directory_path() / "facet-bench-XXXXXX";
  if (mkdtemp(out.data()) == nullptr) throw std::runtime_error("cannot make " + out);
  PrintHeader("The command", {"Command", "Scene", "ms in the solve", "Outside it"});
  PrintRowOf("disparity", data / "stereo/cones/left.png", data / "stereo/cones/right.png", out);
  PrintRowOf("flow", data / "flow/rubberwhale/frame1.png", data / "flow/rubberwhale/frame2.png",
             out);
  fs::remove_all(out);
}

}  // namespace facet::bench
