// Connected components, for any rule of which neighbours belong together.

#ifndef FACET_CORE_REGIONS_PIECES_H_
#define FACET_CORE_REGIONS_PIECES_H_

#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

#include "core/base/context.h"
#include "core/base/scan.h"
#include "core/base/simd.h"
#include "core/regions/disjoint_sets.h"

namespace facet {

// The 4-connected pieces of some rows, numbered from 0 in the order of their first pixels.
class Pieces {
 public:
  // joins(y, dx, dy) gives a test of x: whether (x, y) belongs with (x - dx, y - dy). The test is
  // vectorised, so it should capture by value and not branch.
  template <typename Joins>
  Pieces(int width, int top, int bottom, Joins joins, Context& context) : top_(top) {
    DisjointSets sets(0);
    // For each chunk of the row before, the pixels that end a run.
    std::vector<uint32_t> ends_above((width + kScanChunk - 1) / kScanChunk);
    for (int y = top; y < bottom; ++y) {
      if (y % 16 == 0) context.Poll();
      Vectorized([&] { AddRow(width, y, joins, ends_above, sets); });
      first_run_.push_back(static_cast<int32_t>(ends_.size()));
    }
    std::vector<int32_t> roots;
    piece_ = sets.Number(roots);
    size_ = static_cast<int>(roots.size());
  }

  int size() const { return size_; }

  // Calls visit(piece, begin, end) for each of the row's runs.
  template <typename Visit>
  void ForRuns(int y, Visit visit) const {
    int begin = 0;
    for (int32_t run = first_run_[y - top_]; run < first_run_[y - top_ + 1]; begin = ends_[run++])
      visit(piece_[run], begin, ends_[run]);
  }

 private:
  template <typename Joins>
  void AddRow(int width, int y, Joins joins, std::vector<uint32_t>& ends_above,
              DisjointSets& sets) {
    const auto breaks = [joins_left = joins(y, 1, 0)](int x) { return !joins_left(x + 1); };
    int32_t run_above = y > top_ ? first_run_[y - top_ - 1] : 0;
    for (int first = 0; first < width; first += kScanChunk) {
      uint32_t ends = BitsWhere(first, width - 1, breaks);
      if (width - first <= kScanChunk) ends |= 1U << (width - 1 - first);
      const auto run = static_cast<int32_t>(ends_.size());
      ForBits(ends, [&](int i) { ends_.push_back(first + i + 1); });
      sets.Grow(ends_.size() + (width - first > kScanChunk ? 1 : 0));
      const uint32_t above = std::exchange(ends_above[first / kScanChunk], ends);
      if (y == top_) continue;
      // Of the pixels that link the same two runs side by side, the first one is enough.
      const uint32_t links = BitsWhere(first, width, joins(y, 0, 1));
      ForBits(links & ~((links & ~ends & ~above) << 1), [&](int i) {
        const uint32_t before = (1U << i) - 1;
        sets.Join(run_above + std::popcount(above & before), run + std::popcount(ends & before));
      });
      run_above += std::popcount(above);
    }
  }

  int top_;
  std::vector<int32_t> first_run_ = {0};  // For each row, and one more.
  std::vector<int32_t> ends_;             // For each run: one past its last pixel, and its piece.
  std::vector<int32_t> piece_;
  int size_ = 0;
};

}  // namespace facet

#endif  // FACET_CORE_REGIONS_PIECES_H_
