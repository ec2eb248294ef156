#include "core/matching/inspect/repetition.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <vector>

#include "core/base/simd.h"
#include "core/matching/matches.h"
#include "facet/result.h"

namespace facet {
namespace {

constexpr int kCell = 16;
constexpr int kLongestPeriod = 256;  // Bounds the time. Few patterns with a longer one are exact.
// A repeat differs from the cell by under this share of the cell's own contrast.
constexpr float kRepeat = 0.25F;

// Whether the differences, from a shift of zero on, rise and then fall again.
template <typename Iterator>
bool Returns(const Iterator& begin, const Iterator& end, float contrast) {
  const auto unlike =
      std::find_if(begin, end, [&](float sum) { return sum > 3 * kRepeat * contrast; });
  return std::any_of(unlike, end, [&](float sum) { return sum < kRepeat * contrast; });
}

// Compares every other row and column of a cell, which is kCell wide, with its shifts both ways.
bool Repeats(const Raster<float>& grey, Box cell, int max_period, std::vector<float>& differences) {
  const int before = std::min(max_period, cell.x);
  const int count = before + 1 + std::min(max_period, grey.width() - cell.x - kCell);
  differences.assign(count, 0);
  float contrast = 0;
  for (int y = cell.y; y < cell.y + cell.height; y += 2) {
    const int first = y / 2 % 2;
    const float* row = &grey(cell.x, y);
    std::array<float, kCell / 2> own;
    for (int i = 0; i < kCell / 2; ++i) {
      own[i] = row[first + 2 * i];
      // Against a pixel a few columns on, which a mere ramp of light hardly changes.
      contrast += std::abs(row[(first + 2 * i + 3) % kCell] - own[i]);
    }
    VectorFor(0, count, [own, others = row + first - before, sums = differences.data()](int shift) {
      float sum = 0;
#pragma GCC unroll 8
      for (int i = 0; i < kCell / 2; ++i) sum += std::abs(others[shift + 2 * i] - own[i]);
      sums[shift] += sum;
    });
  }
  const auto zero = differences.begin() + before;
  return Returns(zero, differences.end(), contrast) ||
         Returns(std::reverse_iterator(zero + 1), differences.rend(), contrast);
}

}  // namespace

Raster<uint8_t> FindRepeats(const Raster<float>& grey, int max_period, Context& context) {
  Raster<uint8_t> repeats((grey.width() + kCell - 1) / kCell, (grey.height() + kCell - 1) / kCell,
                          0);
  if (grey.width() < kCell) return repeats;
  context.ForRanges(grey.height(), kCell, [&](int top, int bottom) {
    std::vector<float> differences;
    for (int left = 0; left < grey.width(); left += kCell) {
      const Box cell = {std::min(left, grey.width() - kCell), top, kCell, bottom - top};
      repeats(left / kCell, top / kCell) =
          Repeats(grey, cell, std::min(max_period, kLongestPeriod), differences) ? 1 : 0;
    }
  });
  return repeats;
}

void DoubtRepeats(const Raster<uint8_t>& repeats, float share, Raster<uint8_t>& trust,
                  Context& context) {
  context.ForRows(trust, [&](int y) {
    for (int left = 0; left < trust.width(); left += kCell) {
      if (repeats(left / kCell, y / kCell) == 0) continue;
      for (uint8_t& value : std::span(&trust(left, y), std::min(kCell, trust.width() - left)))
        value = ScaleTrust(value, share);
    }
  });
}

}  // namespace facet
