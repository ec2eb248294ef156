#include "core/regions/labelling/message_passing.h"

#include <algorithm>
#include <limits>
#include <map>
#include <random>
#include <vector>

#include "gtest/gtest.h"
#include "tests/support/simd.h"

namespace facet {
namespace {

constexpr int kSide = BlockGrid::kSide;
constexpr int kStep = 3;

using Costs = std::map<int32_t, int>;  // By label.

// A random problem, kept both as a volume and as plain maps.
template <typename Cost>
struct Problem2d {
  Problem2d(int width, int height, bool same_candidates)
      : weights{{width, height}, {width, height}},
        volume({width, height}, Choose({width, height}, same_candidates)),
        costs(width * height) {
    std::mt19937 random(width * 1000 + height);
    for (size_t i = 0; i < costs.size(); ++i) {
      weights.right[i] = 4 + random() % 40;
      weights.down[i] = 4 + random() % 40;
    }
    for (int block = 0; block < volume.grid().size(); ++block) {
      std::generate_n(volume.plane(block), volume.labels(block).size() * volume.kPlaneStride,
                      [&] { return random() % 30; });
      Read(block, volume.plane(block), costs);
    }
  }

  static Candidates Choose(BlockGrid grid, bool same) {
    std::mt19937 random(1);
    Candidates candidates(grid.size());
    for (std::vector<int32_t>& labels : candidates) {
      for (int label = 0; label < 6; ++label) {
        if (same || random() % 2 == 0) labels.push_back(label);
      }
      if (labels.empty()) labels.push_back(9);
    }
    return candidates;
  }

  void Read(int block, const Cost* planes, std::vector<Costs>& out) const {
    const Box box = volume.grid().box(block);
    for (size_t k = 0; k < volume.labels(block).size(); ++k) {
      for (int i = 0; i < box.width * box.height; ++i) {
        const int x = i % box.width;
        const int y = i / box.width;
        out[(box.y + y) * volume.grid().width + box.x + x][volume.labels(block)[k]] =
            planes[k * volume.kPlaneStride + y * kSide + x];
      }
    }
  }

  // The sum of the messages that reach each pixel from both ends of its row or column.
  std::vector<Costs> PlainMessages(const std::vector<Costs>& data, bool along_rows,
                                   bool ordered) const {
    const int width = volume.grid().width;
    const int count = static_cast<int>(data.size());
    const int stride = along_rows ? 1 : width;
    std::vector<Costs> sums(count);
    const Raster<uint8_t>& prices = along_rows ? weights.right : weights.down;
    for (const int step : {stride, -stride}) {
      std::vector<Costs> totals(count);
      for (int i = step > 0 ? 0 : count - 1; i >= 0 && i < count; i += step > 0 ? 1 : -1) {
        const int from = i - step;
        const bool first = from < 0 || from >= count || (along_rows && from / width != i / width);
        const int price = first ? 0 : prices[std::min(i, from)];
        for (const auto& [label, cost] : data[i]) {
          const int message = first ? 0 : PlainMessage(totals[from], label, price, ordered);
          totals[i][label] = cost + message;
          sums[i][label] += message;
        }
      }
    }
    return sums;
  }

  static int PlainMessage(const Costs& totals, int label, int price, bool ordered) {
    int lowest = std::numeric_limits<int>::max();
    int best = lowest;
    for (const auto& [other, total] : totals) {
      const int jump = ordered && std::abs(other - label) == 1 ? kStep : price;
      lowest = std::min(lowest, total);
      best = std::min(best, total + (other == label ? 0 : jump));
    }
    return best - lowest;
  }

  EdgeWeights weights;
  CostVolume<Cost> volume;
  std::vector<Costs> costs;
};

template <typename Cost>
void ExpectPlainBeliefs(int width, int height, bool ordered, int rounds, int damping) {
  const Problem2d<Cost> problem(width, height, ordered);
  std::vector<Costs> expected = problem.costs;
  for (int sweep = 0; sweep < 2 * rounds; ++sweep) {
    const std::vector<Costs> messages = problem.PlainMessages(expected, sweep % 2 == 0, ordered);
    for (size_t i = 0; i < expected.size(); ++i) {
      for (auto& [label, value] : expected[i]) {
        const int heard = messages[i].at(label);
        value = sweep + 1 == 2 * rounds ? value + heard
                                        : problem.costs[i].at(label) + (heard >> damping);
      }
    }
  }

  test::ForEachSimdTarget([&] {
    Context context;
    std::vector<Costs> beliefs(expected.size());
    PassMessages<Cost>(
        problem.volume, JumpPrices<Cost>(problem.weights, EdgeWeights::kUnit, context),
        {.rounds = rounds,
         .step = ordered ? std::optional<Cost>(kStep) : std::nullopt,
         .damping = damping},
        [&](int block, const Cost* planes) { problem.Read(block, planes, beliefs); }, context);
    EXPECT_TRUE(beliefs == expected) << width << "x" << height;
  });
}

TEST(MessagePassing, AgreesWithPlainDynamicProgramming) {
  for (const auto& [width, height] : {std::pair(1, 1), {1, 40}, {70, 1}, {32, 32}, {67, 35}}) {
    ExpectPlainBeliefs<uint8_t>(width, height, /*ordered=*/true, /*rounds=*/1, /*damping=*/2);
    ExpectPlainBeliefs<uint16_t>(width, height, /*ordered=*/false, /*rounds=*/2, /*damping=*/0);
  }
}

}  // namespace
}  // namespace facet
