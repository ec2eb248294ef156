// The public scenes, which are not part of the project: see docs/development.md.

#ifndef FACET_TESTS_SUPPORT_DATA_H_
#define FACET_TESTS_SUPPORT_DATA_H_

#include <filesystem>

#include "gtest/gtest.h"

namespace facet::test {

// $FACET_DATA_DIR, or else the default folder beside the checkout.
std::filesystem::path DataDir();

// CI sets $FACET_REQUIRE_DATA, so that a missing folder cannot pass as a row of skips.
bool DataIsRequired();

}  // namespace facet::test

#define FACET_NEEDS_DATA()                                                                        \
  do {                                                                                            \
    if (!std::filesystem::exists(::facet::test::DataDir())) {                                     \
      ASSERT_FALSE(::facet::test::DataIsRequired()) << ::facet::test::DataDir() << " is missing"; \
      GTEST_SKIP() << "needs the scenes in " << ::facet::test::DataDir();                         \
    }                                                                                             \
  } while (false)

#endif  // FACET_TESTS_SUPPORT_DATA_H_
