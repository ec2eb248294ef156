// The table of fuzz targets, which libFuzzer and the ordinary tests both run.

#ifndef FACET_TESTS_FUZZ_TARGETS_H_
#define FACET_TESTS_FUZZ_TARGETS_H_

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace facet::fuzz {

struct Target {
  const char* name;
  // Takes any bytes, and returns whether facet accepted them. A broken promise is a GoogleTest
  // failure.
  bool (*run)(std::string_view bytes);
  // Inputs that facet accepts, for the fuzzer to start from.
  std::vector<std::string> (*seeds)();
};

std::span<const Target> Targets();

}  // namespace facet::fuzz

#endif  // FACET_TESTS_FUZZ_TARGETS_H_
