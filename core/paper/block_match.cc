#include "core/paper/block_match.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "core/base/simd.h"
#include "core/image/sampling.h"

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
constexpr int kRowsPerBand = 16;

struct Shift {
  int dx;
  int dy;
};

// An image with the statistics of the block around each pixel.
struct Blocks {
  Raster<int16_t> padded;
  Raster<float> sum;           // Over the root of the block's area.
  Raster<float> inverse_norm;  // Of the block less its mean; 0 if it is flat.
};

Blocks Measure(const Raster<float>& image, int size, Context& context) {
  const int width = image.width();
  Raster<int16_t> levels(width, image.height());
  context.ForRows(image, [&](int y) {
    const float* in = image.row(y);
    int16_t* out = levels.row(y);
    VectorFor(0, width, [=](int x) {
      out[x] = static_cast<int16_t>(Round(Clamp(in[x], 0.F, 1.F) * kLevels) - kLevels / 2);
    });
  });
  Blocks blocks = {.padded = PadByReflection(levels, size / 2, context),
                   .sum = {width, image.height()},
                   .inverse_norm = {width, image.height()}};
  const int64_t area = int64_t{size} * size;
  context.ForRows(image, [&](int y) {
    std::vector<int> sums(blocks.padded.width());
    std::vector<int> squares(blocks.padded.width());
    for (int j = 0; j < size; ++j) {
      VectorFor(0, blocks.padded.width(),
                [in = blocks.padded.row(y + j), s = sums.data(), q = squares.data()](int x) {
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
      blocks.sum(x, y) = static_cast<float>(sum) / size;
      blocks.inverse_norm(x, y) = spread > 0 ? size / std::sqrt(static_cast<float>(spread)) : 0;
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

// Finds the best shift for each pixel in a band of rows.
class BandMatcher {
 public:
  BandMatcher(const Blocks& first, const Blocks& second, int size, Raster<float>& score,
              Raster<int32_t>& winner)
      : first_(first),
        second_(second),
        size_(size),
        score_(score),
        winner_(winner),
        columns_(first.padded.width()),
        cross_(score.width()) {}

  void Try(Shift shift, int index, int top, int bottom) {
    top = std::max(top, -shift.dy);
    bottom = std::min(bottom, score_.height() - shift.dy);
    if (top >= bottom) return;
    const int begin = std::max(0, -shift.dx);
    const int count = score_.width() - std::abs(shift.dx);
    const auto a = [&](int y) { return first_.padded.row(y) + begin; };
    const auto b = [&](int y) { return second_.padded.row(y + shift.dy) + begin + shift.dx; };

    int* columns = columns_.data();
    std::ranges::fill(columns_, 0);
    for (int y = top; y < top + size_; ++y) {
      VectorFor(0, count + size_ - 1,
                [=, p = a(y), q = b(y)](int x) { columns[x] += p[x] * q[x]; });
    }
    for (int y = top; y < bottom; ++y) {
      if (y > top) {
        VectorFor(0, count + size_ - 1,
                  [=, p = a(y + size_ - 1), q = b(y + size_ - 1), old_p = a(y - 1),
                   old_q = b(y - 1)](int x) { columns[x] += p[x] * q[x] - old_p[x] * old_q[x]; });
      }
      const auto keep = [&](auto cross) { Keep(cross, shift, index, begin, count, y); };
      if (size_ == kUsualSize) {
        keep([columns](int x) {
          int sum = 0;
#pragma GCC unroll 7
          for (int i = 0; i < kUsualSize; ++i) sum += columns[x + i];
          return sum;
        });
      } else {
        SumAcross(count);
        keep([cross = cross_.data()](int x) { return cross[x]; });
      }
    }
  }

 private:
  static constexpr int kUsualSize = 7;  // Its sum needs no pass of its own.

  // Sums `size_` neighbouring columns.
  void SumAcross(int count) {
    int* cross = cross_.data();
    std::copy_n(columns_.data(), count, cross);
    for (int k = 1; k < size_; k += 2)
      VectorFor(0, count, [cross, c = &columns_[k]](int x) { cross[x] += c[x] + c[x + 1]; });
  }

  template <typename Cross>
  void Keep(Cross cross, Shift shift, int index, int begin, int count, int y) {
    const float* sum1 = &first_.sum(begin, y);
    const float* norm1 = &first_.inverse_norm(begin, y);
    const float* sum2 = &second_.sum(begin + shift.dx, y + shift.dy);
    const float* norm2 = &second_.inverse_norm(begin + shift.dx, y + shift.dy);
    float* score = &score_(begin, y);
    int32_t* winner = &winner_(begin, y);
    VectorFor(0, count, [=](int x) {
      const float ncc = (static_cast<float>(cross(x)) - sum1[x] * sum2[x]) * norm1[x] * norm2[x];
      winner[x] = Select(ncc > score[x], index, winner[x]);
      score[x] = Max(score[x], ncc);
    });
  }

  const Blocks& first_;
  const Blocks& second_;
  const int size_;
  Raster<float>& score_;
  Raster<int32_t>& winner_;
  std::vector<int> columns_;  // Products of the two images, summed over the block's rows.
  std::vector<int> cross_;    // And over its columns.
};

// Turns shifts along one axis into a component of the field whose matches lie inside the image.
Raster<float> ToComponent(const Raster<int16_t>& shifts, int axis, int sign, Context& context) {
  Raster<float> component(shifts.width(), shifts.height());
  const int last = (axis == 0 ? shifts.width() : shifts.height()) - 1;
  context.ForRows(shifts, [&](int y) {
    for (int x = 0; x < shifts.width(); ++x) {
      const int at = axis == 0 ? x : y;
      component(x, y) = static_cast<float>(sign * std::clamp<int>(shifts(x, y), -at, last - at));
    }
  });
  return component;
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
  const int width = first.width();
  const int height = first.height();
  const Blocks first_blocks = Measure(first, options.block_size, context);
  const Blocks second_blocks = Measure(second, options.block_size, context);
  std::vector<Shift> shifts = ListShifts(options, width, height);

  BlockMatches matches = {.score = {width, height, -1.F}};
  Raster<int32_t> winner(width, height, 0);
  context.ForRanges(height, kRowsPerBand, [&](int top, int bottom) {
    BandMatcher matcher(first_blocks, second_blocks, options.block_size, matches.score, winner);
    for (size_t i = 0; i < shifts.size(); ++i) {
      context.Poll();
      matcher.Try(shifts[i], static_cast<int>(i), top, bottom);
    }
  });
  if (shifts.empty()) shifts.push_back({});  // The whole range lies outside the image.

  for (int axis = 0; axis < options.components; ++axis) {
    Raster<int16_t> best(width, height);
    context.ForRows(best, [&](int y) {
      for (int x = 0; x < width; ++x) {
        const Shift shift = shifts[winner(x, y)];
        best(x, y) = static_cast<int16_t>(axis == 0 ? shift.dx : shift.dy);
      }
    });
    matches.field.components.push_back(ToComponent(MedianFilter(best, options.median_size, context),
                                                   axis, SignOf(options.components), context));
  }
  return matches;
}

}  // namespace facet
