#include "core/matching/flow/sparse/features.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/matching/flow/sparse/patch_distance.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace facet::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

int SumDifferences(const uint8_t* a, const uint8_t* b, ptrdiff_t stride) {
  const hn::CappedTag<uint8_t, Features::kPatchRowBytes> bytes;
  using Sums = decltype(hn::SumsOf8(hn::Zero(bytes)));
  const hn::DFromV<Sums> words;
  Sums sums = hn::Zero(words);
  for (int row = 0; row < Features::kPatchRows; ++row, a += stride, b += stride) {
    for (size_t i = 0; i < Features::kPatchRowBytes; i += hn::Lanes(bytes)) {
      const auto p = hn::LoadU(bytes, a + i);
      const auto q = hn::LoadU(bytes, b + i);
      sums = hn::Add(sums, hn::SumsOf8(hn::Or(hn::SaturatedSub(p, q), hn::SaturatedSub(q, p))));
    }
  }
  return static_cast<int>(hn::GetLane(hn::SumOfLanes(words, sums)));
}

}  // namespace
}  // namespace facet::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facet {

HWY_EXPORT(SumDifferences);

int PatchDistance(const uint8_t* a, const uint8_t* b, ptrdiff_t stride) {
  return HWY_DYNAMIC_DISPATCH(SumDifferences)(a, b, stride);
}

}  // namespace facet
#endif
