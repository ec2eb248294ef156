#include "core/matching/working_grid.h"

#include <algorithm>
#include <cmath>
#include <random>
#include <vector>

#include "core/image/filters.h"
#include "core/pipeline/plan.h"
#include "gtest/gtest.h"
#include "tests/support/scenes.h"

namespace facet {
namespace {

double PlainTentMean(const Raster<float>& raster, double x, double y, double across, double down) {
  double sum = 0;
  double total = 0;
  for (int j = 0; j < raster.height(); ++j) {
    for (int i = 0; i < raster.width(); ++i) {
      const double weight =
          std::max(0.0, across - std::abs(i - x)) * std::max(0.0, down - std::abs(j - y));
      sum += weight * raster(i, j);
      total += weight;
    }
  }
  return sum / total;
}

TEST(Shrink, IsTheMeanUnderATentAtAnyRatio) {
  Context context;
  const Image image = {{test::RandomRaster(37, 23, 1)}};
  for (const auto& [width, height] : {std::pair(37, 23), {26, 16}, {15, 9}, {4, 22}, {1, 1}}) {
    const Raster<float> small = Shrink(image, width, height, false, context).channels[0];
    const Raster<float> mirrored = Shrink(image, width, height, true, context).channels[0];
    const double across = 37.0 / width;
    const double down = 23.0 / height;
    for (int i = 0; i < width * height; ++i) {
      const auto [y, x] = std::div(i, width);
      EXPECT_NEAR(small(x, y),
                  PlainTentMean(image.channels[0], (x + 0.5) * across - 0.5, (y + 0.5) * down - 0.5,
                                across, down),
                  1e-5);
      EXPECT_EQ(small(x, y), mirrored(width - 1 - x, y));
    }
  }
}

TEST(WorkingGrid, LeavesEveryRegionConnectedAndInItsPlace) {
  Context context;
  std::mt19937 random(1);
  for (int trial = 0; trial < 60; ++trial) {
    const int width = 1 + static_cast<int>(random() % 90);
    const int height = 1 + static_cast<int>(random() % 60);
    const WorkingGrid grid(width, height, 0.1 + 0.015 * trial, /*mirrored=*/trial % 2 == 0);
    const Image image = {{test::RandomRaster(width, height, trial)}};
    Partition small = {.labels = grid.Enter(Raster<int32_t>(width, height, 0), context)};
    small.models.resize(3);
    for (int32_t& label : small.labels.values()) label = static_cast<int32_t>(random() % 3);
    SplitIntoConnected(small, context);

    Partition large = grid.Leave(small, image, context);
    EXPECT_TRUE(grid.Enter(large.labels, context) == small.labels) << trial;
    SplitIntoConnected(large, context);
    EXPECT_EQ(large.size(), small.size()) << trial;
  }
}

TEST(WorkingGrid, PutsBoundariesBackOnTheImagesEdges) {
  Context context;
  const WorkingGrid grid(40, 40, 0.25, /*mirrored=*/false);
  for (int edge = 16; edge < 24; ++edge) {
    for (const bool level : {false, true}) {
      Raster<int32_t> truth(40, 40);
      Image image = {{Raster<float>(40, 40)}};
      for (int i = 0; i < 40 * 40; ++i) {
        truth[i] = (level ? i / 40 : i % 40) >= edge ? 1 : 0;
        image.channels[0][i] = 0.2F * static_cast<float>(truth[i]);
      }
      Partition small = {.labels = grid.Enter(truth, context)};
      small.models.resize(2);
      EXPECT_TRUE(grid.Leave(small, image, context).labels == truth) << edge << " " << level;
    }
  }
}

TEST(WorkingGrid, IsChosenByTheQuickPresetsUnlessAScaleIsGiven) {
  const auto scale = [](const Options& options, int width, int height) {
    return MakePlan(Problem::kDisparity, options).ForSize(width, height).scale;
  };
  EXPECT_EQ(scale({.preset = Preset::kRealtime}, 200, 100), 1);
  EXPECT_EQ(scale({.preset = Preset::kRealtime}, 640, 480), 0.55);
  EXPECT_EQ(scale({.preset = Preset::kRealtime}, 4000, 3000), 13 * 32 / 4000.0);
  EXPECT_EQ(scale({.preset = Preset::kRealtime, .scale = 0.9}, 640, 480), 0.9);
  EXPECT_EQ(scale({.preset = Preset::kFast}, 3000, 2000), 56 * 32 / 3000.0);
  EXPECT_EQ(scale({}, 4000, 3000), 1);
}

}  // namespace
}  // namespace facet
