#include "core/paper/block_match.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <vector>

#include "core/base/simd.h"
#include "core/image/filters.h"
#include "core/image/sampling.h"
#include "core/paper/block_search.h"

namespace facet {
namespace {

// Huang's method: a histogram slides along the row, and the median moves from its last place.
class RunningMedian {
 public:
  RunningMedian(int lowest, int highest, int rank)
      : lowest_(lowest), rank_(rank), counts_(highest - lowest + 1) {}

  void Count(int value, int change) {
    counts_[value - lowest_] += change;
    below_ += value - lowest_ < bin_ ? change : 0;
  }

  int Median() {
    while (below_ > rank_) below_ -= counts_[--bin_];
    while (below_ + counts_[bin_] <= rank_) below_ += counts_[bin_++];
    return lowest_ + bin_;
  }

 private:
  const int lowest_;
  const int rank_;
  std::vector<int> counts_;
  int bin_ = 0;
  int below_ = 0;  // The values in the bins under it.
};

// Whole numbers keep running sums exact. This is the most for which the products in a block of
// 31 x 31 add up to less than 2^31, and it holds every 8-bit value.
constexpr int kLevels = 2040;

struct Shift {
  int dx;
  int dy;
};

Blocks Measure(const Raster<float>& image, int size, Context& context) {
  const int width = image.width();
  const auto level_of = [](float grey) {
    return static_cast<int16_t>(Round(Clamp(grey, 0.F, 1.F) * kLevels) - kLevels / 2);
  };
  const Raster<int16_t> padded = PadByReflection(Map(context, level_of, image), size / 2, context);
  constexpr int kMargin = Blocks::kMargin;
  Blocks blocks = {.size = size,
                   .levels = {padded.width() + 2 * kMargin, padded.height(), 0},
                   .sum = {width + 2 * kMargin, image.height(), NAN},
                   .inverse_norm = {width + 2 * kMargin, image.height(), 0}};
  context.ForRows(padded, [&](int y) {
    for (int x = 0; x < padded.width(); ++x)
      blocks.levels(kMargin + x, y) = (padded(x, y) & 0xffff) | padded(x, std::max(y - size, 0))
                                                                    << 16;
  });
  const int64_t area = int64_t{size} * size;
  context.ForRows(image, [&](int y) {
    std::vector<int> sums(padded.width());
    std::vector<int> squares(padded.width());
    for (int j = 0; j < size; ++j) {
      VectorFor(0, padded.width(),
                [in = padded.row(y + j), s = sums.data(), q = squares.data()](int x) {
                  s[x] += in[x];
                  q[x] += in[x] * in[x];
                });
    }
    int64_t sum = 0;
    int64_t square = 0;
    for (int x = 1 - size; x < width; ++x) {
      sum += sums[x + size - 1];
      square += squares[x + size - 1];
      if (x < 0) continue;
      const int64_t spread = area * square - sum * sum;
      blocks.sum(kMargin + x, y) = static_cast<float>(sum) / size;
      blocks.inverse_norm(kMargin + x, y) =
          spread > 0 ? size / std::sqrt(static_cast<float>(spread)) : 0;
      sum -= sums[x];
      square -= squares[x];
    }
  });
  return blocks;
}

// The shifts that can keep a match inside the image, the shortest first.
std::vector<Shift> ListShifts(const BlockMatchOptions& options, int width, int height) {
  const auto reachable = [&](int size) {
    return Range{std::max(options.range.min, 1 - size), std::min(options.range.max, size - 1)};
  };
  const Range along_x = reachable(width);
  const Range along_y = options.components == 2 ? reachable(height) : Range{};
  std::vector<Shift> shifts;
  for (int v = along_y.min; v <= along_y.max; ++v) {
    for (int u = along_x.min; u <= along_x.max; ++u) {
      shifts.push_back({.dx = SignOf(options.components) * u, .dy = v});
    }
  }
  std::ranges::stable_sort(shifts, {}, [](Shift s) { return s.dx * s.dx + s.dy * s.dy; });
  return shifts;
}

// For each pixel, the index of its best shift.
Raster<int32_t> FindWinners(const Blocks& first, const Blocks& second,
                            const std::vector<Shift>& shifts, Raster<float>& score,
                            Context& context) {
  Raster<int32_t> winner(score.width(), score.height(), 0);
  if (shifts.empty()) return winner;
  const auto [left, right] = std::ranges::minmax(shifts, {}, &Shift::dx);
  const Range across = {left.dx, right.dx};
  // The short shifts come first, since the sooner the best is met, the less often it changes.
  std::vector<int> rows;
  std::map<int, std::vector<int32_t>> ranks;
  for (int32_t rank = 0; const auto [dx, dy] : shifts) {
    if (ranks.try_emplace(dy, across.max - across.min + Blocks::kLanes).second) rows.push_back(dy);
    ranks[dy][dx - across.min] = rank++;
  }
  constexpr int kTile = Blocks::kTile;
  context.ForRanges(score.height(), kTile, [&](int top, int bottom) {
    context.ForRanges(score.width(), kTile, [&](int begin, int end) {
      for (const int dy : rows) {
        context.Poll();
        SearchBlocks(first, second, {begin, top, end - begin, bottom - top}, across, dy,
                     ranks.at(dy).data(), score, winner);
      }
    });
  });
  return winner;
}

// Turns shifts along one axis into a component of the field whose matches lie inside the image.
Raster<float> ToComponent(const Raster<int16_t>& shifts, int axis, int sign, Context& context) {
  const int last = (axis == 0 ? shifts.width() : shifts.height()) - 1;
  return Tabulate(context, shifts, [&](int x, int y) {
    const int at = axis == 0 ? x : y;
    return static_cast<float>(sign * std::clamp<int>(shifts(x, y), -at, last - at));
  });
}

}  // namespace

Raster<int16_t> MedianFilter(const Raster<int16_t>& raster, int size, Context& context) {
  const Raster<int16_t> padded = PadByReflection(raster, size / 2, context);
  const auto extremes = std::ranges::minmax(raster.values());
  Raster<int16_t> filtered(raster.width(), raster.height());
  context.ForRows(raster, [&](int y) {
    RunningMedian window(extremes.min, extremes.max, size * size / 2);
    for (int x = 1 - size; x < raster.width(); ++x) {
      for (int j = y; j < y + size; ++j) {
        const int entering = padded(x + size - 1, j);
        if (x > 0 && padded(x - 1, j) == entering) continue;
        if (x > 0) window.Count(padded(x - 1, j), -1);
        window.Count(entering, 1);
      }
      if (x >= 0) filtered(x, y) = static_cast<int16_t>(window.Median());
    }
  });
  return filtered;
}

BlockMatches MatchBlocks(const Raster<float>& first, const Raster<float>& second,
                         const BlockMatchOptions& options, Context& context) {
  const Blocks first_blocks = Measure(first, options.block_size, context);
  const Blocks second_blocks = Measure(second, options.block_size, context);
  std::vector<Shift> shifts = ListShifts(options, first.width(), first.height());

  BlockMatches matches = {.score = {first.width(), first.height(), -1.F}};
  const Raster<int32_t> winner =
      FindWinners(first_blocks, second_blocks, shifts, matches.score, context);
  if (shifts.empty()) shifts.push_back({});  // The whole range lies outside the image.

  for (int axis = 0; axis < options.components; ++axis) {
    const Raster<int16_t> best = Tabulate(context, winner, [&](int x, int y) {
      const Shift shift = shifts[winner(x, y)];
      return static_cast<int16_t>(axis == 0 ? shift.dx : shift.dy);
    });
    matches.field.components.push_back(ToComponent(MedianFilter(best, options.median_size, context),
                                                   axis, SignOf(options.components), context));
  }
  return matches;
}

}  // namespace facet
