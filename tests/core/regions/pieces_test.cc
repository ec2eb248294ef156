#include "core/regions/pieces.h"

#include <algorithm>
#include <cstdlib>
#include <map>
#include <random>
#include <utility>
#include <vector>

#include "core/regions/boundaries.h"
#include "gtest/gtest.h"
#include "tests/support/simd.h"

namespace facet {
namespace {

// Around the 32 pixels that a scan takes at once.
constexpr int kWidths[] = {1, 2, 31, 32, 33, 63, 64, 65, 100};

// Runs of random values, which the row below often repeats.
Raster<int32_t> Blotches(int width, int height, int values, int seed) {
  std::mt19937 random(seed);
  Raster<int32_t> raster(width, height);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const int choice = static_cast<int>(random() % (2 + seed % 20));
      if (choice > 1 && y > 0 && choice % 2 == 0) {
        raster(x, y) = raster(x, y - 1);
      } else {
        raster(x, y) = choice > 0 && x > 0 ? raster(x - 1, y) : static_cast<int>(random() % values);
      }
    }
  }
  return raster;
}

// Neighbours join if they differ by at most 1, which is not transitive.
Raster<int32_t> Flood(const Raster<int32_t>& values, int top) {
  Raster<int32_t> pieces(values.width(), values.height(), -1);
  int count = 0;
  for (int seed = top * values.width(); seed < static_cast<int>(values.size()); ++seed) {
    if (pieces[seed] >= 0) continue;
    pieces[seed] = count++;
    for (std::vector pending = {seed}; !pending.empty();) {
      const int at = pending.back();
      pending.pop_back();
      for (const auto& [dx, dy] : {std::pair(1, 0), {-1, 0}, {0, 1}, {0, -1}}) {
        const int x = at % values.width() + dx;
        const int y = at / values.width() + dy;
        if (!values.contains(x, y) || y < top || pieces(x, y) >= 0) continue;
        if (std::abs(values(x, y) - values[at]) > 1) continue;
        pieces(x, y) = pieces[at];
        pending.push_back(y * values.width() + x);
      }
    }
  }
  return pieces;
}

TEST(Pieces, AreThoseOfAFloodFill) {
  Context context;
  for (const int width : kWidths) {
    for (int seed = 0; seed < 40; ++seed) {
      const Raster<int32_t> values = Blotches(width, 12, 8, seed);
      const int top = seed % 3;
      const Raster<int32_t> expected = Flood(values, top);
      const auto joins = [&](int y, int dx, int dy) {
        return [row = values.row(y), back = dy * width + dx](int x) {
          return std::abs(row[x] - row[x - back]) <= 1;
        };
      };
      test::ForEachSimdTarget([&] {
        const Pieces pieces(width, top, values.height(), joins, context);
        Raster<int32_t> found(width, values.height(), -1);
        for (int y = top; y < values.height(); ++y) {
          pieces.ForRuns(y, [&](int32_t piece, int begin, int end) {
            std::fill(found.row(y) + begin, found.row(y) + end, piece);
          });
        }
        EXPECT_TRUE(found == expected) << "width " << width << ", seed " << seed;
        EXPECT_EQ(pieces.size(), std::ranges::max(expected.values()) + 1);
      });
    }
  }
}

TEST(Boundaries, AreThoseOfAPlainCountInOrder) {
  using Lengths = std::vector<std::pair<std::pair<int32_t, int32_t>, int64_t>>;
  Context context;
  for (const int width : kWidths) {
    // The labels need one, two and three digits of the sort.
    for (const int count : {5, 1000, 100'000}) {
      Raster<int32_t> labels = Blotches(width, 70, count, width);
      for (int32_t& label : labels.values()) label = label % 5 == 0 ? kMaskedLabel : label;
      std::map<std::pair<int32_t, int32_t>, int64_t> expected;
      const auto add = [&](int32_t a, int32_t b) {
        if (a != b && std::min(a, b) != kMaskedLabel) ++expected[std::minmax(a, b)];
      };
      for (int y = 0; y < labels.height(); ++y) {
        for (int x = 0; x < width; ++x) {
          if (x > 0) add(labels(x - 1, y), labels(x, y));
          if (y > 0) add(labels(x, y - 1), labels(x, y));
        }
      }
      Lengths found;
      for (const Boundary& boundary : FindBoundaries(labels, nullptr, context))
        found.emplace_back(std::pair(boundary.a, boundary.b), boundary.sums);
      EXPECT_EQ(found, Lengths(expected.begin(), expected.end())) << width << ", " << count;
    }
  }
}

}  // namespace
}  // namespace facet
