#include "core/regions/outline.h"

#include <algorithm>
#include <set>
#include <utility>

#include "core/regions/describe.h"
#include "core/regions/partition.h"
#include "gtest/gtest.h"
#include "tests/support/scenes.h"

namespace facet {
namespace {

// Counts the edges that a ray to the right crosses, downwards less upwards.
int Winding(const std::vector<Ring>& outline, int x, int y) {
  int winding = 0;
  for (const Ring& ring : outline) {
    Point from = ring.back();
    for (const Point to : ring) {
      if (to.x > x && (from.y < y) != (to.y < y)) winding += to.y > from.y ? 1 : -1;
      from = to;
    }
  }
  return winding;
}

TEST(Outline, SimpleRingsEncloseExactlyTheRegion) {
  Context context;
  for (uint32_t seed = 0; seed < 20; ++seed) {
    const Raster<float> noise = test::RandomRaster(17, 13, seed);
    Partition partition = {.labels = {17, 13}, .models = {{}, {}}};
    for (size_t i = 0; i < noise.size(); ++i)
      partition.labels[i] = noise[i] < 0.1F ? kMaskedLabel : noise[i] < 0.7F ? 0 : 1;
    SplitIntoConnected(partition, context);
    const auto outlines = TraceOutlines(partition.labels, partition.size(), context);
    for (int id = 0; id < partition.size(); ++id) {
      for (int i = 0; i < 17 * 13; ++i)
        ASSERT_EQ(Winding(outlines[id], i % 17, i / 17), partition.labels[i] == id ? 1 : 0);
      for (const Ring& ring : outlines[id]) {
        std::set<std::pair<double, double>> corners;
        for (const Point p : ring) ASSERT_TRUE(corners.emplace(p.x, p.y).second);
      }
    }
  }
}

TEST(Outline, ARegionAroundAnotherHasAHoleAndLiesBehindIt) {
  // A wall, a box before it, and a floor that meets the wall at y = 5.5.
  Partition partition = {.labels = {9, 8, 0},
                         .models = {{{{3}}}, {{{3 - 5.5 * 2, 0, 2}}}, {{{7}}}}};
  std::fill(partition.labels.row(6), partition.labels.row(8), 1);
  partition.labels(2, 2) = partition.labels(3, 2) = 2;
  Context context;
  const std::vector<Region> regions =
      OutlinedRegions(DescribeRegions(partition, {9, 8, 0}, context), context);
  EXPECT_TRUE(regions[0].outline ==
              std::vector<Ring>({{{8.5, -0.5}, {8.5, 5.5}, {-0.5, 5.5}, {-0.5, -0.5}},
                                 {{3.5, 2.5}, {3.5, 1.5}, {1.5, 1.5}, {1.5, 2.5}}}));
  EXPECT_TRUE(regions[0].neighbors == std::vector<Neighbor>({{1, 9, std::nullopt}, {2, 6, 2}}));
  EXPECT_TRUE(regions[2].neighbors == std::vector<Neighbor>({{0, 6, 2}}));
}

}  // namespace
}  // namespace facet
