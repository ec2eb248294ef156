#include "core/matching/stereo/semi_global.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/matching/stereo/winners.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace facet::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

void Scan(const uint8_t* beliefs, const uint8_t* costs, int count, int rows, Winners& out) {
  const hn::CappedTag<uint8_t, 64> tag;
  const auto none = hn::Zero(tag);
  for (int first = 0; first < rows * BlockGrid::kSide; first += hn::MaxLanes(tag)) {
    const auto load = [&](const uint8_t* planes, int k) HWY_ATTR {
      return hn::LoadU(tag, planes + first + k * CostVolume<uint8_t>::kPlaneStride);
    };
    auto lowest = hn::Not(none);
    auto winner = none;
    for (int k = count - 1; k >= 0; --k) {
      lowest = hn::Min(lowest, load(beliefs, k));
      winner = hn::IfThenElse(hn::Eq(lowest, load(beliefs, k)), hn::Set(tag, k), winner);
    }
    const auto wins_at = [&](int k) HWY_ATTR {
      return hn::VecFromMask(tag, hn::Eq(winner, hn::Set(tag, k)));
    };
    auto rival = hn::Not(none);
    auto cost = none;
    auto before = none;
    auto after = none;
    auto won_last = none;
    auto wins = wins_at(0);
    for (int k = 0; k < count; ++k) {
      const auto belief = load(beliefs, k);
      const auto wins_next = wins_at(k + 1);
      cost = hn::OrAnd(cost, wins, load(costs, k));
      before = hn::OrAnd(before, wins_next, belief);
      after = hn::OrAnd(after, won_last, belief);
      rival = hn::Min(rival, hn::Or(belief, hn::Or3(won_last, wins, wins_next)));
      won_last = wins;
      wins = wins_next;
    }
    const auto outermost = hn::Or(won_last, wins_at(0));
    hn::Store(winner, tag, &out.index[first]);
    hn::Store(cost, tag, &out.cost[first]);
    hn::Store(hn::Sub(rival, lowest), tag, &out.lead[first]);
    hn::Store(hn::AndNot(outermost, hn::Sub(before, lowest)), tag, &out.rise_before[first]);
    hn::Store(hn::AndNot(outermost, hn::Sub(after, lowest)), tag, &out.rise_after[first]);
  }
}

}  // namespace
}  // namespace facet::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facet {

HWY_EXPORT(Scan);

void FindWinners(const uint8_t* beliefs, const uint8_t* costs, int count, int rows,
                 Winners& winners) {
  HWY_DYNAMIC_DISPATCH(Scan)(beliefs, costs, count, rows, winners);
}

}  // namespace facet
#endif
