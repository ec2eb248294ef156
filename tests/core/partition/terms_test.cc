// The terms of the energy, against plain sums.

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <utility>
#include <vector>

#include "core/matching/projection.h"
#include "core/partition/data_terms.h"
#include "core/partition/moves.h"
#include "gtest/gtest.h"
#include "tests/support/scenes.h"

namespace facet {
namespace {

TEST(Borders, PriceTheJumpAsASumOverPixelEdgesDoes) {
  Context context;
  const Raster<float> noise = test::RandomRaster(37, 21, 1, 0, 1.99F);
  Partition partition = {.labels = {37, 21},
                         .models = {{AffineModel{1, 0.1, 0}}, {AffineModel{4, 0, -0.2}}}};
  for (size_t i = 0; i < noise.size(); ++i) partition.labels[i] = static_cast<int32_t>(noise[i]);
  const EdgeWeights edges = WeighEdges({{test::RandomRaster(37, 21, 2)}}, {0.1F, 2}, context);

  double length = 0;
  double squares = 0;
  const auto add = [&](int x, int y, int dx, int dy, int weight) {
    if (!noise.contains(x + dx, y + dy) ||
        partition.labels(x, y) + partition.labels(x + dx, y + dy) != 1)
      return;
    const auto value = [&](int label) {
      return partition.models[label][0].At(x + dx / 2.0, y + dy / 2.0);
    };
    length += 1.0 * weight / EdgeWeights::kUnit;
    squares += std::pow(value(0) - value(1), 2) * weight / EdgeWeights::kUnit;
  };
  for (int y = 0; y < 21; ++y) {
    for (int x = 0; x < 37; ++x) {
      add(x, y, 1, 0, edges.right(x, y));
      add(x, y, 0, 1, edges.down(x, y));
    }
  }
  const PartitionTuning tuning;
  const double jump = std::sqrt(squares / length);
  EXPECT_NEAR(
      PriceOfStructure(partition, edges, tuning, context),
      length * (tuning.crease_price + tuning.jump_price * jump / (jump + tuning.half_jump)) +
          2 * tuning.model_price,
      1e-6);
}

TEST(Misfit, OfASampleIsThatOfItsPixelsInTheirBlock) {
  Context context;
  for (const Problem problem : {Problem::kDisparity, Problem::kFlow}) {
    const ScenePair pair = Render(problem, DemoScene(96, 64));
    TwoWayMatches matches = {.forward = MatchesOf(pair.truth, context)};
    matches.backward = Invert(matches.forward, context);
    const Misfit misfit(pair.inputs.first, pair.inputs.second, matches, {}, context);
    std::array<RegionModel, Misfit::Block::kModels> models;
    std::array<int32_t, Misfit::Block::kSample> sample;
    for (int k = 0; k < std::ssize(models); ++k) models[k][0] = {k - 2.25, 0.03125, 0};
    for (int i = 0; i < std::ssize(sample); ++i)
      sample[i] = (32 + 7 * i / 32) * 96 + 32 + 7 * i % 32;

    Misfit::Block block;
    block.Load(misfit, sample);
    const auto sums = block.SumsOf(models);
    block.Load(misfit, Box{32, 32, 32, 32});
    for (size_t k = 0; k < models.size(); ++k) {
      const BlockPlane<float>& costs = block.CostOf(models[k]);
      float sum = 0;
      for (size_t i = 0; i < sample.size(); ++i) sum += costs[7 * i];
      EXPECT_NEAR(sums[k], sum, 1e-3) << k;
    }
  }
}

TEST(LabelsNearBlocks, AreThoseInTheBlockAndOnALatticeAroundIt) {
  Context context;
  Raster<int32_t> labels(70, 45);
  for (int i = 0; i < 70 * 45; ++i) labels[i] = i % 70 / 3 + 30 * (i / 70 / 2) - 1;
  const BlockGrid grid = {70, 45};
  for (const int reach : {0, 2, 7, 16}) {
    const Candidates found = LabelsNearBlocks(labels, reach, /*limit=*/1000, context);
    for (int block = 0; block < grid.size(); ++block) {
      const Box box = grid.box(block);
      std::set<int32_t> expected;
      for (const auto& [margin, step] : {std::pair(0, 1), {reach, 1 + reach / 4}}) {
        for (int y = box.y - margin; y < box.y + box.height + margin; y += step) {
          for (int x = box.x - margin; x < box.x + box.width + margin; x += step)
            if (labels.contains(x, y) && labels(x, y) >= 0) expected.insert(labels(x, y));
        }
      }
      EXPECT_TRUE(std::ranges::equal(found[block], expected)) << reach << " " << block;
    }
  }
}

TEST(Palette, KnowsOnlyTheColoursThatMatchesBearOut) {
  Context context;
  // Three stripes of grey. The middle one has no trust, and shares the label of the first.
  Image image = {{{90, 40}}};
  Raster<uint8_t> trust(90, 40);
  Partition partition = {.labels = {90, 40}, .models = {{}, {}}};
  for (size_t i = 0; i < trust.size(); ++i) {
    const auto stripe = static_cast<int32_t>(i % 90 / 30);
    image.channels[0][i] = 0.2F + 0.3F * stripe;
    trust[i] = stripe == 1 ? 0 : 255;
    partition.labels[i] = stripe / 2;
  }
  const PartitionTuning tuning;
  Palette palette(image, trust, tuning, context);
  const double total = palette.Learn(partition, context);
  const auto price = [&](int label, int x) {
    return palette.PricesOf(label)[palette.colors()(x, 0)];
  };
  EXPECT_LT(price(0, 10), tuning.palette_price / 20);
  EXPECT_GT(price(0, 40), tuning.palette_price / 3);
  EXPECT_EQ(price(0, 80), tuning.palette_price);
  EXPECT_EQ(price(7, 10), price(7, 80));
  EXPECT_NEAR(total, 1200 * (price(0, 10) + price(0, 40) + price(1, 80)), 1e-3);
}

}  // namespace
}  // namespace facet
