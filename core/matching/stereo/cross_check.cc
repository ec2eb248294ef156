#include "core/matching/stereo/cross_check.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "core/base/simd.h"
#include "core/image/displacement.h"
#include "core/image/fill_holes.h"
#include "core/regions/pieces.h"

namespace facet {
namespace {

void DistrustContradicted(Matches& own, const Field& other, Context& context) {
  const int width = other.width();
  context.ForRows(other, [&](int y) {
    VectorFor(0, width,
              [width, mine = own.field[0].row(y), theirs = other[0].row(y),
               trust = own.trust.row(y)](int x) {
                const int target = Round(x - mine[x]);
                const int inside = Clamp(target, 0, width - 1);
                const float miss = std::abs(mine[x] + theirs[inside]);
                trust[x] = Select<uint8_t>(
                    Select(inside == target, miss, 2 * kSameSurface) <= kSameSurface, trust[x], 0);
              });
  });
}

void DistrustIslands(Matches& matches, float min_island, Context& context) {
  const int width = matches.trust.width();
  const int height = matches.trust.height();
  // Rejected pixels join each other, or each would be a piece.
  const auto joins = [&](int y, int dx, int dy) {
    return
        [back = dy * width + dx, d = matches.field[0].row(y), trust = matches.trust.row(y)](int x) {
          const int trusted = Min<int>(trust[x], 1) + Min<int>(trust[x - back], 1);
          return Select(std::abs(d[x] - d[x - back]) <= kSameSurface, trusted % 2, trusted) == 0;
        };
  };
  const Pieces islands(width, 0, height, joins, context);
  std::vector<int> areas(islands.size());
  for (int y = 0; y < height; ++y)
    islands.ForRuns(y, [&](int32_t island, int begin, int end) { areas[island] += end - begin; });
  std::vector<float> factors(width);
  for (int y = 0; y < height; ++y) {
    context.Poll();
    islands.ForRuns(y, [&](int32_t island, int begin, int end) {
      const auto area = static_cast<float>(areas[island]);
      std::fill(factors.begin() + begin, factors.begin() + end,
                area < min_island ? 0 : area / (area + min_island));
    });
    VectorFor(0, width, [factor = factors.data(), trust = matches.trust.row(y)](int x) {
      trust[x] = Select<uint8_t>(factor[x] > 0, ScaleTrust(trust[x], factor[x]), 0);
    });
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
  const auto settle = [&](Matches& view, float sign) {
    DistrustIslands(view, min_island, context);
    ReplaceDistrusted(view, sign, context);
  };
  context.SideBySide([&] { settle(matches.forward, 1); }, [&] { settle(matches.backward, -1); });
}

}  // namespace facet
