// A vector holds neighbouring shifts of one pixel, so a block's sum runs along the row in two
// steps.

#include "core/paper/block_search.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/paper/block_search.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace facet::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<int32_t, Blocks::kLanes> kInts;
constexpr hn::RebindToFloat<decltype(kInts)> kFloats;
constexpr int kLanes = hn::MaxLanes(kInts);
using Ints = hn::Vec<decltype(kInts)>;
using Floats = hn::Vec<decltype(kFloats)>;

// In each lane, the sum of the products of the low and of the high halves.
HWY_INLINE Ints Dot(Ints a, Ints b) {
#if HWY_TARGET == HWY_SCALAR
  const auto low = [](Ints both) { return hn::ShiftRight<16>(hn::ShiftLeft<16>(both)); };
  return low(a) * low(b) + hn::ShiftRight<16>(a) * hn::ShiftRight<16>(b);
#else
  const hn::Repartition<int16_t, decltype(kInts)> halves;
  Ints rest = hn::Zero(kInts);
  const Ints sum = hn::ReorderWidenMulAccumulate(kInts, hn::BitCast(halves, a),
                                                 hn::BitCast(halves, b), hn::Zero(kInts), rest);
  return hn::RearrangeToOddPlusEven(sum, rest);
#endif
}

// Takes the best of the scores, if that reaches `score`. Of equal ones, the least rank wins.
template <int kVectors>
HWY_INLINE void Crown(const Floats (&scores)[kVectors], const int32_t* ranks, float& score,
                      int32_t& winner) {
  Floats highest = hn::Set(kFloats, score);
  auto reached = hn::FirstN(kFloats, 0);
  for (const Floats next : scores) reached = hn::Or(reached, hn::Ge(next, highest));
  if (hn::AllFalse(kFloats, reached)) return;
  for (const Floats next : scores) highest = hn::IfThenElse(hn::Gt(next, highest), next, highest);
  highest = hn::MaxOfLanes(kFloats, highest);
  Ints least = hn::Set(kInts, hn::GetLane(highest) > score ? INT32_MAX : winner);
  for (int v = 0; v < kVectors; ++v) {
    const auto equal = hn::RebindMask(kInts, hn::Eq(scores[v], highest));
    least = hn::IfThenElse(equal, hn::Min(least, hn::LoadU(kInts, ranks + v * kLanes)), least);
  }
  score = hn::GetLane(highest);
  winner = hn::GetLane(hn::MinOfLanes(kInts, least));
}

// kVectors of shifts at once, from (dx, dy) on, of which `count` are real.
template <int kVectors>
void SearchRun(const Blocks& first, const Blocks& second, Box tile, int dx, int dy, int count,
               const int32_t* ranks, Raster<float>& score, Raster<int32_t>& winner) {
  const int size = first.size;
  const int top = std::max(tile.y, -dy);
  const int bottom = std::min(tile.y + tile.height, score.height() - dy);
  const int left = Blocks::kMargin + tile.x;
  const auto real = hn::FirstN(kFloats, count - (kVectors - 1) * kLanes);
  // For each column, the products of the two images down a block. The first `size` stay zero.
  Ints columns[Blocks::kTile + 2 * 31][kVectors];
  std::fill_n(&columns[0][0], (tile.width + 2 * size) * kVectors, hn::Zero(kInts));
  for (int y = top + 1 - size; top < bottom && y < bottom; ++y) {
    const int32_t* own = &first.levels(left, y + size - 1);
    const int32_t* other = &second.levels(left + dx, y + dy + size - 1);
    const int32_t leaves = y > top ? 0xffff : 0;
    Ints cross[kVectors];
    for (Ints& sum : cross) sum = hn::Zero(kInts);
    const auto add_column = [&](int i) HWY_ATTR {
      const Ints factors = hn::Set(kInts, (own[i] & 0xffff) | (-(own[i] >> 16) & leaves) << 16);
      for (int v = 0; v < kVectors; ++v) {
        const Ints column =
            columns[size + i][v] + Dot(factors, hn::LoadU(kInts, other + i + v * kLanes));
        cross[v] += column - columns[i][v];
        columns[size + i][v] = column;
      }
    };
    for (int i = 0; i < size - 1 + (y < top ? tile.width : 0); ++i) add_column(i);
    if (y < top) continue;
    const float* sum1 = &first.sum(left, y);
    const float* norm1 = &first.inverse_norm(left, y);
    const float* sum2 = &second.sum(left + dx, y + dy);
    const float* norm2 = &second.inverse_norm(left + dx, y + dy);
    float* best = &score(tile.x, y);
    for (int x = 0; x < tile.width; ++x) {
      add_column(x + size - 1);
      Floats ncc[kVectors];
      for (int v = 0; v < kVectors; ++v) {
        ncc[v] = (hn::ConvertTo(kFloats, cross[v]) -
                  hn::Set(kFloats, sum1[x]) * hn::LoadU(kFloats, sum2 + x + v * kLanes)) *
                 hn::Set(kFloats, norm1[x]) * hn::LoadU(kFloats, norm2 + x + v * kLanes);
      }
      ncc[kVectors - 1] = hn::IfThenElse(real, ncc[kVectors - 1], hn::Set(kFloats, NAN));
      Crown(ncc, ranks, best[x], winner(tile.x + x, y));
    }
  }
}

void Search(const Blocks& first, const Blocks& second, Box tile, Range across, int dy,
            const int32_t* ranks, Raster<float>& score, Raster<int32_t>& winner) {
  constexpr decltype(&SearchRun<1>) kRuns[] = {SearchRun<1>, SearchRun<2>, SearchRun<3>,
                                               SearchRun<4>};
  constexpr int kRun = std::size(kRuns) * kLanes;
  const int end = std::min(across.max + 1, score.width() - tile.x);
  for (int dx = std::max(across.min, 1 - tile.x - tile.width); dx < end; dx += kRun) {
    const int count = std::min(kRun, end - dx);
    kRuns[(count - 1) / kLanes](first, second, tile, dx, dy, count, ranks + dx - across.min, score,
                                winner);
  }
}

}  // namespace
}  // namespace facet::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facet {

HWY_EXPORT(Search);

void SearchBlocks(const Blocks& first, const Blocks& second, Box tile, Range across, int dy,
                  const int32_t* ranks, Raster<float>& score, Raster<int32_t>& winner) {
  HWY_DYNAMIC_DISPATCH(Search)(first, second, tile, across, dy, ranks, score, winner);
}

}  // namespace facet
#endif
