#include "core/matching/stereo/winners.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/matching/stereo/winners.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace facet::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

void ScanBeliefs(const uint8_t* beliefs, const uint8_t* costs, int count, int rows, Winners& out) {
  constexpr ptrdiff_t kStride = CostVolume<uint8_t>::kPlaneStride;
  const hn::CappedTag<uint8_t, BlockGrid::kSide> tag;
  const auto one = hn::Set(tag, 1);
  const auto most = hn::Set(tag, 255);
  for (int i = 0; i < rows * BlockGrid::kSide; i += hn::MaxLanes(tag)) {
    const auto belief = [&](int k) { return hn::Load(tag, beliefs + k * kStride + i); };
    auto lowest = most;
    auto winner = hn::Zero(tag);
    auto index = hn::Set(tag, count);
    for (int k = count - 1; k >= 0; --k) {
      index = hn::Sub(index, one);
      lowest = hn::Min(lowest, belief(k));
      winner = hn::IfThenElse(hn::Eq(lowest, belief(k)), index, winner);
    }
    auto rival = most;
    auto cost = hn::Zero(tag);
    auto before = cost;
    auto after = cost;
    auto won_last = hn::Eq(winner, most);  // No index is that high.
    auto wins = hn::Eq(winner, index);
    for (int k = 0; k < count; ++k) {
      index = hn::Add(index, one);
      const auto wins_next = hn::Eq(winner, index);
      cost = hn::Or(cost, hn::IfThenElseZero(wins, hn::Load(tag, costs + k * kStride + i)));
      before = hn::Or(before, hn::IfThenElseZero(wins_next, belief(k)));
      after = hn::Or(after, hn::IfThenElseZero(won_last, belief(k)));
      rival = hn::Min(
          rival,
          hn::Or(belief(k), hn::VecFromMask(tag, hn::Or(hn::Or(won_last, wins), wins_next))));
      won_last = wins;
      wins = wins_next;
    }
    const auto at_end = hn::Or(won_last, hn::Eq(winner, hn::Zero(tag)));
    hn::Store(winner, tag, &out.index[i]);
    hn::Store(cost, tag, &out.cost[i]);
    hn::Store(hn::Sub(rival, lowest), tag, &out.lead[i]);
    hn::Store(hn::IfThenZeroElse(at_end, hn::Sub(before, lowest)), tag, &out.rise_before[i]);
    hn::Store(hn::IfThenZeroElse(at_end, hn::Sub(after, lowest)), tag, &out.rise_after[i]);
  }
}

}  // namespace
}  // namespace facet::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facet {

HWY_EXPORT(ScanBeliefs);

void FindWinners(const uint8_t* beliefs, const uint8_t* costs, int count, int rows,
                 Winners& winners) {
  HWY_DYNAMIC_DISPATCH(ScanBeliefs)(beliefs, costs, count, rows, winners);
}

}  // namespace facet
#endif
