#include "core/matching/flow/dense/min_cut.h"

#include <bit>
#include <utility>

#include "core/base/random.h"
#include "gtest/gtest.h"

namespace facet {
namespace {

TEST(ChooseByMinCut, FindsTheSmallestBestSetOfAll) {
  constexpr int kNodes = 9;
  Context context;
  for (int seed = 0; seed < 200; ++seed) {
    auto draw = [seed, index = 0](int count) mutable {
      return static_cast<int32_t>(RandomBits(seed, index++) % count);
    };
    std::vector<int32_t> gains(kNodes);
    std::vector<Toll> tolls;
    for (int node = 0; node < kNodes; ++node) {
      gains[node] = draw(41) - 20;
      for (int other = 0; other < node; ++other) {
        if (draw(3) == 0) tolls.push_back({node, other, draw(12), draw(12)});
      }
    }
    const auto worth = [&](unsigned set) {
      const auto has = [set](int node) { return (set >> node & 1) != 0; };
      int sum = 0;
      for (int node = 0; node < kNodes; ++node) sum += has(node) ? gains[node] : 0;
      for (const Toll& toll : tolls) {
        if (has(toll.from) != has(toll.to)) sum -= has(toll.from) ? toll.price : toll.return_price;
      }
      return std::pair(sum, -std::popcount(set));
    };
    unsigned best = 0;
    for (unsigned set = 1; set < 1U << kNodes; ++set) best = worth(set) > worth(best) ? set : best;
    const std::vector<uint8_t> chosen = ChooseByMinCut(gains, tolls, context);
    for (int node = 0; node < kNodes; ++node) EXPECT_EQ(chosen[node], best >> node & 1) << seed;
  }
}

}  // namespace
}  // namespace facet
