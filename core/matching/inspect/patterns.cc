#include "core/matching/inspect/patterns.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <string>

#include "core/base/simd.h"
#include "core/matching/matches.h"

namespace facet {
namespace {

constexpr int kBlock = 12;            // Its side. Even, so that a constant curvature cancels.
constexpr int kBlocksAcross = 10;     // At most, along each side of the image.
constexpr double kSteady = 0.6;       // The lead of one phase, as a share of the pixels.
constexpr double kLeastShare = 0.25;  // Of the blocks.

// Green against the other colours makes a chequer. Red against blue makes stripes in both
// directions, whereas interlacing and a sensor's column noise make them in one.
//
// Each of the three is a filter whose sign alternates from pixel to pixel. A pixel has one vote,
// since thin wires give strong responses that alternate too, but only here and there.
bool ShowsMosaic(const Raster<float>& grey, int left, int top) {
  const auto sign = [](float value) { return Select(value > 0, 1, 0) - Select(value < 0, 1, 0); };
  const auto beat = [](int phase) { return 1 - 2 * (phase & 1); };
  int chequer = 0;
  int columns = 0;
  int rows = 0;
  for (int y = top; y < top + kBlock; ++y) {
    const std::array lines = {&grey(left, y - 1), &grey(left, y), &grey(left, y + 1)};
#pragma omp simd reduction(+ : chequer, columns, rows)
    for (int x = 0; x < kBlock; ++x) {
      const auto bend = [&](int i) {
        return 2 * lines[i][x] - (lines[i][x - 1] + lines[i][x + 1]);
      };
      const auto sum = [&](int i) { return 2 * lines[i][x] + (lines[i][x - 1] + lines[i][x + 1]); };
      chequer += beat(x + y) * sign(2 * bend(1) - (bend(0) + bend(2)));
      columns += beat(x) * sign(2 * bend(1) + (bend(0) + bend(2)));
      rows += beat(y) * sign(2 * sum(1) - (sum(0) + sum(2)));
    }
  }
  const auto steady = [](int votes) { return std::abs(votes) > kSteady * kBlock * kBlock; };
  return steady(chequer) || (steady(columns) && steady(rows));
}

bool IsMosaic(const Image& image) {
  const int across =
      std::min(kBlocksAcross, (std::min(image.width(), image.height()) - 2) / kBlock);
  if (across < 3) return false;
  int count = 0;
  for (int row = 0; row < across; ++row) {
    for (int column = 0; column < across; ++column) {
      const int left = 1 + (image.width() - 2) / across * column;
      if (ShowsMosaic(image.channels[0], left, 1 + (image.height() - 2) / across * row)) ++count;
    }
  }
  return count > kLeastShare * across * across;
}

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

void CheckMosaic(Problem problem, const Image& first, const Image& second,
                 std::vector<Warning>& warnings, Context& context) {
  bool in_first = false;
  bool in_second = false;
  context.SideBySide([&] { in_first = IsMosaic(first); }, [&] { in_second = IsMosaic(second); });
  if (!in_first && !in_second) return;
  const bool flow = problem == Problem::kFlow;
  const char* first_name = flow ? "`frame1`" : "`left`";
  const char* second_name = flow ? "`frame2`" : "`right`";
  warnings.push_back({"BAYER_PATTERN",
                      std::string(in_first ? first_name : second_name) +
                          " has a pattern that repeats every 2 pixels, as a raw Bayer frame does, "
                          "and it misleads the matching; demosaic both images first"});
}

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
