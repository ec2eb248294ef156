#include "core/matching/stereo/candidates.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "core/base/simd.h"
#include "core/image/displacement.h"
#include "core/image/filters.h"

namespace facet {
namespace {

constexpr size_t kMaxCandidates = 64;
constexpr int kSquare = BlockGrid::kSide / 2;  // A block's side, in coarse pixels.
constexpr int kVoteOfGuess = 16;

struct Vote {
  int index;  // Into the range.
  int weight;
};

// Fills in the votes of a row of squares, whose centres lie on row `centre` of the coarse pixels.
void CountVotes(int centre, Range range, const Matches& coarse,
                std::span<std::vector<Vote>> squares) {
  const int width = coarse.trust.width();
  const int top = std::max(0, centre - kSquare / 2);
  const int height = std::min(coarse.trust.height(), centre + kSquare / 2) - top;
  if (height <= 0) return;
  Raster<int32_t> indices(width, height);
  VectorFor(0, width * height, [range, in = coarse.field[0].row(top), out = indices.data()](int i) {
    out[i] = Clamp(Round(2 * in[i]), range.min, range.max) - range.min;
  });
  std::vector<int> weights(range.max - range.min + 1);
  for (int left = -kSquare / 2; std::vector<Vote> & votes : squares) {
    const int begin = std::max(0, left);
    const int count = std::min(width, left + kSquare) - begin;
    for (int y = 0; y < height && count > 0; ++y) {
      const int32_t* index = &indices(begin, y);
      const uint8_t* trust = &coarse.trust(begin, top + y);
      for (int x = 0; x < count; ++x) weights[index[x]] += kVoteOfGuess + trust[x];
    }
    for (int i = 0; i < std::ssize(weights); ++i) {
      if (weights[i] > 0) votes.push_back({i, std::exchange(weights[i], 0)});
    }
    left += kSquare;
  }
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

Candidates NearCoarseMatches(BlockGrid grid, Range range, const Matches& coarse, int slack,
                             Context& context) {
  const int count = range.max - range.min + 1;
  // A block hears the four squares around its corners, and so shares each with three others.
  const int columns = grid.columns() + 1;
  std::vector<std::vector<Vote>> squares(static_cast<size_t>(columns) * (grid.rows() + 1));
  context.ParallelFor(grid.rows() + 1, [&](int row) {
    CountVotes(row * kSquare, range, coarse, std::span(squares).subspan(row * columns, columns));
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
      for (int j = std::max(0, i - slack); j <= std::min(count - 1, i + slack); ++j)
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
  ForLines(last + 1, height, 1, context, [&](int y, float* row) {
    const float* other = NearestRow(disparity, y / 2 + (y % 2 == 0 ? -1 : 1));
    VectorFor(0, last + 1,
              [=, own = disparity.row(y / 2)](int x) { row[x] = Towards(own[x], other[x]); });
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
    if (width % 2 == 0) return;
    out[width - 1] = 2 * Towards(row[last], row[last - 1]);
    out_trust[width - 1] = trust[last];
  });
  return whole;
}

}  // namespace facet
