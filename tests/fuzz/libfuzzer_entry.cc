// libFuzzer's entry points. It leaves flags with two dashes to them:
//   --target=NAME  the target to run; without it, the names are listed
//   --seeds=DIR    where to write that target's seeds first

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <span>
#include <string>
#include <string_view>

#include "gtest/gtest.h"
#include "tests/fuzz/targets.h"

namespace facet::fuzz {
namespace {

const Target* chosen = nullptr;

std::string_view FlagValue(std::span<char*> arguments, std::string_view prefix) {
  for (const std::string_view argument : arguments) {
    if (argument.starts_with(prefix)) return argument.substr(prefix.size());
  }
  return {};
}

void WriteSeeds(const Target& target, const std::filesystem::path& dir) {
  std::filesystem::create_directories(dir);
  int count = 0;
  for (const std::string& seed : target.seeds()) {
    std::ofstream(dir / ("seed-" + std::to_string(count++)), std::ios::binary) << seed;
  }
}

// Returns only with a target chosen.
void Initialize(std::span<char*> arguments) {
  const std::string_view name = FlagValue(arguments, "--target=");
  const auto found = std::ranges::find(Targets(), name, &Target::name);
  if (found == Targets().end()) {
    if (!name.empty()) std::cerr << "error: " << name << " is not among the targets:\n";
    for (const Target& target : Targets()) std::cout << target.name << '\n';
    std::exit(name.empty() ? 0 : 2);  // NOLINT(concurrency-mt-unsafe): no other thread runs yet.
  }
  chosen = &*found;
  if (const auto dir = FlagValue(arguments, "--seeds="); !dir.empty()) WriteSeeds(*chosen, dir);
  // Nothing catches it, so libFuzzer sees a crash and keeps the input.
  GTEST_FLAG_SET(throw_on_failure, true);
}

}  // namespace
}  // namespace facet::fuzz

// NOLINTNEXTLINE(readability-non-const-parameter): libFuzzer's signature.
extern "C" int LLVMFuzzerInitialize(int* argc, char*** argv) {
  facet::fuzz::Initialize({*argv, static_cast<size_t>(*argc)});
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  facet::fuzz::chosen->run({reinterpret_cast<const char*>(data), size});
  return 0;
}
