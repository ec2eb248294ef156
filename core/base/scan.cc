#include "core/base/scan.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/base/scan.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace facet::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

void CompareLabels(const int32_t* a, const int32_t* b, int count, uint64_t* words) {
  const hn::CappedTag<int32_t, 8> tag;
  constexpr int kLanes = hn::MaxLanes(tag);
  for (; count > 0; count -= 64, a += 64, b += 64) {
    uint64_t bits = 0;
    const auto compare = [&](int first) {
      uint8_t mask[8];
      hn::StoreMaskBits(tag, hn::Ne(hn::LoadU(tag, a + first), hn::LoadU(tag, b + first)), mask);
      bits |= uint64_t{mask[0]} << first;
    };
    if (count >= 64) {
      HWY_UNROLL(8)
      for (int i = 0; i < 64; i += kLanes) compare(i);
    } else if (count >= kLanes) {
      for (int i = 0; i < count; i += kLanes) compare(std::min(i, count - kLanes));
    } else {
      for (int i = 0; i < count; ++i) bits |= static_cast<uint64_t>(a[i] != b[i]) << i;
    }
    *words++ = bits;
  }
}

}  // namespace
}  // namespace facet::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facet {

HWY_EXPORT(CompareLabels);

void MarkUnequal(const int32_t* a, const int32_t* b, int count, uint64_t* words) {
  HWY_DYNAMIC_DISPATCH(CompareLabels)(a, b, count, words);
}

}  // namespace facet
#endif
