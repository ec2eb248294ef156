#include "tests/support/data.h"

#include <cstdlib>

namespace facet::test {

std::filesystem::path DataDir() {
  const char* chosen = std::getenv("FACET_DATA_DIR");
  return chosen != nullptr ? chosen : FACET_DEFAULT_DATA_DIR;
}

bool DataIsRequired() { return std::getenv("FACET_REQUIRE_DATA") != nullptr; }

}  // namespace facet::test
