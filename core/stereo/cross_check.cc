#include "core/stereo/cross_check.h"

#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "core/base/simd.h"
#include "core/image/displacement.h"
#include "core/image/fill_holes.h"
#include "core/regions/disjoint_sets.h"

namespace facet {
namespace {

// In pixels: between the two views, and between neighbours on one island.
constexpr float kTolerance = 1;

void DistrustContradicted(Matches& own, const Field& other, Context& context) {
  const int width = other.width();

  context.ForRows(other, [&](int y) {
    const float* mine = own.field[0].row(y);
    const float* theirs = other[0].row(y);
    uint8_t* trust = own.trust.row(y);
    for (int x = 0; x < width; ++x) {
      const int target = Round(x - mine[x]);
      const bool agreed =
          target >= 0 && target < width && std::abs(mine[x] + theirs[target]) <= kTolerance;
      trust[x] = agreed ? trust[x] : 0;
    }
  });
}

void DistrustIslands(Matches& matches, float min_island, Context& context) {
  struct Run {
    int y;
    int begin;
    int end;
  };
  const Raster<float>& disparity = matches.field[0];
  const int width = disparity.width();

  std::vector<Run> runs;
  std::vector<std::pair<int32_t, int32_t>> links;
  std::vector<int32_t> above(width, -1);  // The run at each pixel of the last row.
  for (int y = 0; y < disparity.height(); ++y) {
    context.Poll();
    const float* row = disparity.row(y);
    const uint8_t* trust = matches.trust.row(y);
    for (int x = 0; x < width; ++x) {
      if (trust[x] == 0) {
        above[x] = -1;
        continue;
      }
      if (x == 0 || trust[x - 1] == 0 || std::abs(row[x] - row[x - 1]) > kTolerance)
        runs.push_back({y, x, x});
      ++runs.back().end;
      const std::pair link(above[x], static_cast<int32_t>(runs.size()) - 1);
      if (link.first >= 0 && (links.empty() || links.back() != link) &&
          std::abs(row[x] - row[x - width]) <= kTolerance) {
        links.push_back(link);
      }
      above[x] = link.second;
    }
  }
  DisjointSets islands(runs.size());
  for (const auto& [a, b] : links) islands.Join(a, b);
  std::vector<int> areas(runs.size());
  for (int32_t i = 0; i < std::ssize(runs); ++i)
    areas[islands.Find(i)] += runs[i].end - runs[i].begin;
  for (int32_t i = 0; i < std::ssize(runs); ++i) {
    if (i % 1024 == 0) context.Poll();
    uint8_t* trust = matches.trust.row(runs[i].y);
    const float area = areas[islands.Find(i)];
    const float factor = area / (area + min_island);
    for (int x = runs[i].begin; x < runs[i].end; ++x)
      trust[x] = area < min_island ? 0 : ScaleTrust(trust[x], factor);
  }
}

// The backward field is negative, and its background is the higher value.
void ReplaceDistrusted(Matches& matches, float sign, Context& context) {
  const auto flip = [&](bool hide) {
    context.ForRows(matches.trust, [&](int y) {
      VectorFor(0, matches.trust.width(),
                [=, row = matches.field[0].row(y), trust = matches.trust.row(y)](int x) {
                  row[x] = Select(hide && trust[x] == 0, std::numeric_limits<float>::quiet_NaN(),
                                  sign * row[x]);
                });
    });
  };
  flip(true);
  matches.field = FillHoles(std::move(matches.field), context);
  flip(false);
}

}  // namespace

void CrossCheck(TwoWayMatches& matches, float min_island, Context& context) {
  DistrustContradicted(matches.forward, matches.backward.field, context);
  DistrustContradicted(matches.backward, matches.forward.field, context);
  context.ParallelFor(2, [&](int view) {
    DistrustIslands(view == 0 ? matches.forward : matches.backward, min_island, context);
  });
  ReplaceDistrusted(matches.forward, 1, context);
  ReplaceDistrusted(matches.backward, -1, context);
}

}  // namespace facet
