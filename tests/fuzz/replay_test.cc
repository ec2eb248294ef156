#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "tests/fuzz/targets.h"

namespace facet::fuzz {
namespace {

using FuzzTarget = testing::TestWithParam<Target>;

// A seed that is refused leads the fuzzer nowhere.
TEST_P(FuzzTarget, AcceptsItsSeeds) {
  const std::vector<std::string> seeds = GetParam().seeds();
  ASSERT_FALSE(seeds.empty());
  for (size_t i = 0; i < seeds.size(); ++i) EXPECT_TRUE(GetParam().run(seeds[i])) << "seed " << i;
}

TEST_P(FuzzTarget, SurvivesASeedCutAnywhere) {
  const std::string seed = GetParam().seeds().front();
  for (size_t size = 0; size < seed.size(); ++size) GetParam().run(seed.substr(0, size));
}

INSTANTIATE_TEST_SUITE_P(, FuzzTarget, testing::ValuesIn(Targets().begin(), Targets().end()),
                         [](const auto& test) { return test.param.name; });

}  // namespace
}  // namespace facet::fuzz
