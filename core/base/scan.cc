#include "core/base/scan.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/base/scan.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace facet::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

uint64_t CompareLabels(const int32_t* a, const int32_t* b, int count) {
  const hn::CappedTag<int32_t, 8> tag;
  constexpr int kLanes = hn::MaxLanes(tag);
  uint64_t bits = 0;
  const auto compare = [&](int first) {
    uint8_t mask[8];
    hn::StoreMaskBits(tag, hn::Ne(hn::LoadU(tag, a + first), hn::LoadU(tag, b + first)), mask);
    bits |= uint64_t{mask[0]} << first;
  };
  if (count == 64) {
    HWY_UNROLL(8)
    for (int i = 0; i < 64; i += kLanes) compare(i);
    return bits;
  }
  int i = 0;
  for (; i + kLanes <= count; i += kLanes) compare(i);
  for (; i < count; ++i) bits |= static_cast<uint64_t>(a[i] != b[i]) << i;
  return bits;
}

}  // namespace
}  // namespace facet::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facet {

HWY_EXPORT(CompareLabels);

uint64_t BitsWhereUnequal(const int32_t* a, const int32_t* b, int count) {
  return HWY_DYNAMIC_DISPATCH(CompareLabels)(a, b, count);
}

}  // namespace facet
#endif
