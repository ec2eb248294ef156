#include "core/matching/stereo/candidates.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <vector>

#include "core/base/simd.h"
#include "core/image/displacement.h"

namespace facet {
namespace {

constexpr size_t kMaxCandidates = 64;
constexpr int kReach = 8;  // Around the block, in coarse pixels.
constexpr int kSlack = 2;  // Around each disparity found there.
constexpr int kVoteOfGuess = 16;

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
  const Raster<float>& disparity = coarse.field[0];
  const int count = range.max - range.min + 1;
  Candidates candidates(grid.size());
  context.ParallelFor(grid.size(), [&](int block) {
    const Box box = grid.box(block);
    std::vector<int> votes(count);
    const int left = std::max(0, box.x / 2 - kReach);
    const int right = std::min(disparity.width(), (box.x + box.width + 1) / 2 + kReach);
    const int bottom = std::min(disparity.height(), (box.y + box.height + 1) / 2 + kReach);
    for (int y = std::max(0, box.y / 2 - kReach); y < bottom; ++y) {
      for (int x = left; x < right; ++x) {
        votes[Clamp(Round(2 * disparity(x, y)) - range.min, 0, count - 1)] +=
            kVoteOfGuess + coarse.trust(x, y);
      }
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
