#include "core/inspect/repetition.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/base/simd.h"
#include "core/match/matches.h"
#include "facet/result.h"

namespace facet {
namespace {

constexpr int kCell = 16;
constexpr int kLongestPeriod = 256;  // Bounds the time. Few patterns with a longer one are exact.
// A repeat differs from the cell by under this share of the cell's own contrast.
constexpr float kRepeat = 0.25F;
constexpr float kTrustLeft = 0.3F;

// Compares every other row and column of the cell with its shifts in one direction.
bool Repeats(const Raster<float>& grey, Box cell, int direction, int max_period,
             std::vector<float>& differences) {
  const int room = direction > 0 ? grey.width() - cell.x - cell.width : cell.x;
  const int count = std::min(max_period, room) + 1;
  differences.assign(count, 0);
  const int first = direction > 0 ? 0 : 1 - count;
  float contrast = 0;
  for (int y = cell.y; y < cell.y + cell.height; y += 2) {
    for (int x = cell.x + y / 2 % 2; x < cell.x + cell.width; x += 2) {
      // Against a pixel a few columns on, which a mere ramp of light hardly changes.
      contrast += std::abs(grey(cell.x + (x - cell.x + 3) % cell.width, y) - grey(x, y));
      VectorFor(0, count,
                [own = grey(x, y), others = &grey(x + first, y), sums = differences.data()](int i) {
                  sums[i] += std::abs(others[i] - own);
                });
    }
  }
  if (direction < 0) std::ranges::reverse(differences);
  const auto unlike =
      std::ranges::find_if(differences, [&](float sum) { return sum > 3 * kRepeat * contrast; });
  return std::any_of(unlike, differences.end(),
                     [&](float sum) { return sum < kRepeat * contrast; });
}

}  // namespace

void DoubtRepeats(const Raster<float>& grey, int max_period, Raster<uint8_t>& trust,
                  Context& context) {
  max_period = std::min(max_period, kLongestPeriod);
  context.ForRanges(grey.height(), kCell, [&](int top, int bottom) {
    std::vector<float> differences;
    for (int left = 0; left < grey.width(); left += kCell) {
      const Box cell = {left, top, std::min(kCell, grey.width() - left), bottom - top};
      if (!Repeats(grey, cell, 1, max_period, differences) &&
          !Repeats(grey, cell, -1, max_period, differences))
        continue;
      for (int y = top; y < bottom; ++y) {
        for (uint8_t& value : std::span(&trust(left, y), cell.width))
          value = ScaleTrust(value, kTrustLeft);
      }
    }
  });
}

}  // namespace facet
