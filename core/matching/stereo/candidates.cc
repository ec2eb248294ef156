#include "core/matching/stereo/candidates.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>
#include <utility>
#include <vector>

#include "core/base/simd.h"
#include "core/image/displacement.h"

namespace facet {
namespace {

constexpr size_t kMaxCandidates = 64;
constexpr int kSquare = BlockGrid::kSide / 2;  // A block's side, in coarse pixels.
constexpr int kSlack = 2;                      // Around each disparity found there.
constexpr int kVoteOfGuess = 16;

struct Vote {
  int index;  // Into the range.
  int weight;
};

// Of the coarse pixels in the square around a point.
std::vector<Vote> VotesAround(int centre_x, int centre_y, Range range, const Matches& coarse) {
  const int left = std::max(0, centre_x - kSquare / 2);
  const int top = std::max(0, centre_y - kSquare / 2);
  const int width = std::min(coarse.trust.width(), centre_x + kSquare / 2) - left;
  const int height = std::min(coarse.trust.height(), centre_y + kSquare / 2) - top;
  if (width <= 0 || height <= 0) return {};
  std::vector<Vote> votes;
  Vectorized([&] {
    std::array<int16_t, kSquare * kSquare> indices;
    std::array<int16_t, kSquare * kSquare> weights;
    int size = 0;
    for (int y = top; y < top + height; ++y, size += width) {
      const float* disparity = &coarse.field[0](left, y);
      const uint8_t* trust = &coarse.trust(left, y);
#pragma omp simd
      for (int x = 0; x < width; ++x) {
        indices[size + x] =
            static_cast<int16_t>(Clamp(Round(2 * disparity[x]), range.min, range.max) - range.min);
        weights[size + x] = static_cast<int16_t>(kVoteOfGuess + trust[x]);
      }
    }
    // Few values occur, so a vectorised pass for each beats a histogram.
    constexpr int16_t kNone = std::numeric_limits<int16_t>::max();
    for (int16_t index = 0, next = kNone; index != kNone; index = std::exchange(next, kNone)) {
      int weight = 0;
      for (int i = 0; i < size; ++i) {
        weight += Select<int16_t>(indices[i] == index, weights[i], 0);
        next = Min(next, Select(indices[i] > index, indices[i], kNone));
      }
      votes.push_back({index, weight});
    }
  });
  return votes;
}

// The value a quarter of the way from a pixel to its neighbour.
float Towards(float own, float neighbour) {
  return own + Select(std::abs(neighbour - own) < kSameSurface, (neighbour - own) / 4, 0.F);
}

}  // namespace

Candidates WholeRange(BlockGrid grid, Range range) {
  std::vector<int32_t> all(range.max - range.min + 1);
  std::iota(all.begin(), all.end(), range.min);
  return Candidates(grid.size(), all);
}

Candidates NearCoarseMatches(BlockGrid grid, Range range, const Matches& coarse, Context& context) {
  const int count = range.max - range.min + 1;
  // A block hears the four squares around its corners, and so shares each with three others.
  const int columns = grid.columns() + 1;
  std::vector<std::vector<Vote>> squares(static_cast<size_t>(columns) * (grid.rows() + 1));
  context.ParallelFor(static_cast<int>(squares.size()), [&](int i) {
    squares[i] = VotesAround(i % columns * kSquare, i / columns * kSquare, range, coarse);
  });
  Candidates candidates(grid.size());
  context.ParallelFor(grid.size(), [&](int block) {
    const int corner = block + block / grid.columns();
    std::vector<int> votes(count);
    for (const int i : {corner, corner + 1, corner + columns, corner + columns + 1}) {
      for (const Vote& vote : squares[i]) votes[vote.index] += vote.weight;
    }
    std::vector<int> nearby(count);
    std::vector<int32_t>& chosen = candidates[block];
    for (int i = 0; i < count; ++i) {
      for (int j = std::max(0, i - kSlack); j <= std::min(count - 1, i + kSlack); ++j)
        nearby[i] += votes[j];
      if (nearby[i] > 0) chosen.push_back(range.min + i);
    }
    if (chosen.size() <= kMaxCandidates) return;
    std::ranges::stable_sort(chosen, std::greater(), [&](int d) { return nearby[d - range.min]; });
    chosen.resize(kMaxCandidates);
    std::ranges::sort(chosen);
  });
  return candidates;
}

Matches Enlarge(const Matches& half, int width, int height, Context& context) {
  const Raster<float>& disparity = half.field[0];
  const int last = disparity.width() - 1;
  Matches whole = {MakeField(1, width, height), {width, height}};
  context.ForRanges(height, 32, [&](int top, int bottom) {
    std::vector<float> padded(last + 3);
    float* row = padded.data() + 1;
    for (int y = top; y < bottom; ++y) {
      const int beside = std::clamp(y / 2 + (y % 2 == 0 ? -1 : 1), 0, disparity.height() - 1);
      VectorFor(0, last + 1,
                [row, own = disparity.row(y / 2), other = disparity.row(beside)](int x) {
                  row[x] = Towards(own[x], other[x]);
                });
      row[-1] = row[0];
      row[last + 1] = row[last];
      float* out = whole.field[0].row(y);
      uint8_t* out_trust = whole.trust.row(y);
      const uint8_t* trust = half.trust.row(y / 2);
      VectorFor(0, width / 2, [=](int x) {
        out[2 * x] = 2 * Towards(row[x], row[x - 1]);
        out[2 * x + 1] = 2 * Towards(row[x], row[x + 1]);
      });
      VectorFor(0, width / 2, [=](int x) { out_trust[2 * x] = out_trust[2 * x + 1] = trust[x]; });
      if (width % 2 == 0) continue;
      out[width - 1] = 2 * Towards(row[last], row[last - 1]);
      out_trust[width - 1] = trust[last];
    }
  });
  return whole;
}

}  // namespace facet
