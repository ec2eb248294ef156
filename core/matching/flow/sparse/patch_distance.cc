#include "core/base/scan.h"
#include "core/matching/flow/sparse/features.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/matching/flow/sparse/patch_distance.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace facet::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

HWY_FLATTEN void SumDifferences(const Features& from, const int32_t* sources, const Features& to,
                                const int32_t* targets, int count, int32_t* distances) {
  const hn::CappedTag<uint8_t, Features::kPatchRowBytes> bytes;
  using Sums = decltype(hn::SumsOf8(hn::Zero(bytes)));
  const hn::DFromV<Sums> words;
  const ptrdiff_t stride = from.patch_stride();
  const auto wanted = [targets](int pair) { return targets[pair] >= 0; };
  ForWhere(count, wanted, [&](int pair) HWY_ATTR {
    const uint8_t* a = from.patch(sources[pair]);
    const uint8_t* b = to.patch(targets[pair]);
    Sums sums = hn::Zero(words);
    for (int row = 0; row < Features::kPatchRows; ++row, a += stride, b += stride) {
      for (size_t i = 0; i < Features::kPatchRowBytes; i += hn::Lanes(bytes)) {
        const auto p = hn::LoadU(bytes, a + i);
        const auto q = hn::LoadU(bytes, b + i);
        sums = hn::Add(sums, hn::SumsOf8(hn::Sub(hn::Max(p, q), hn::Min(p, q))));
      }
    }
    distances[pair] = static_cast<int32_t>(hn::GetLane(hn::SumOfLanes(words, sums)));
  });
}

}  // namespace
}  // namespace facet::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facet {

HWY_EXPORT(SumDifferences);

void MeasurePatches(const Features& from, const int32_t* sources, const Features& to,
                    const int32_t* targets, int count, int32_t* distances) {
  HWY_DYNAMIC_DISPATCH(SumDifferences)(from, sources, to, targets, count, distances);
}

}  // namespace facet
#endif
