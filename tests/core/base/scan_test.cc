#include "core/base/scan.h"

#include <random>
#include <vector>

#include "gtest/gtest.h"
#include "tests/support/simd.h"

namespace facet {
namespace {

TEST(ForUnequal, VisitsWhatAPlainLoopDoesAtEveryLength) {
  std::mt19937 random(1);
  for (int length = 0; length < 2200; length += 1 + length / 80) {
    std::vector<int32_t> a(length);
    std::vector<int32_t> b(length);
    std::vector<int> expected;
    for (int i = 0; i < length; ++i) {
      b[i] = random() % 3 == 0 ? 1 : 0;
      if (a[i] != b[i]) expected.push_back(i);
    }
    test::ForEachSimdTarget([&] {
      std::vector<int> visited;
      ForUnequal(a.data(), b.data(), length, [&](int i) { visited.push_back(i); });
      EXPECT_EQ(visited, expected) << length;
    });
  }
}

}  // namespace
}  // namespace facet
