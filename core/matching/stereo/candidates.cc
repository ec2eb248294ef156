#include "core/matching/stereo/candidates.h"

#include <algorithm>
#include <functional>
#include <numeric>
#include <vector>

#include "core/base/simd.h"

namespace facet {
namespace {

constexpr size_t kMaxCandidates = 64;
constexpr int kReach = 8;  // Around the block, in coarse pixels.
constexpr int kSlack = 2;  // Around each disparity found there.
constexpr int kVoteOfGuess = 16;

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

}  // namespace facet
