#include "core/fitting/network.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/fitting/network.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace facet::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

void Run(const float* weights, const Raster<float>& cues, Raster<float>& answers) {
  const hn::CappedTag<float, 16> tag;
  for (int x = 0; x < cues.width(); x += hn::MaxLanes(tag)) {
    const float* weight = weights;
    hn::Vec<decltype(tag)> units[kHiddenUnits];
    for (auto& unit : units) unit = hn::Set(tag, *weight++);
    for (int i = 0; i < cues.height(); ++i) {
      const auto cue = hn::LoadU(tag, &cues(x, i));
      for (auto& unit : units) unit = hn::Add(unit, hn::Mul(cue, hn::Set(tag, *weight++)));
    }
    for (int i = 0; i < answers.height(); ++i) {
      auto sum = hn::Set(tag, *weight++);
      for (const auto& unit : units)
        sum = hn::Add(sum, hn::Mul(hn::ZeroIfNegative(unit), hn::Set(tag, *weight++)));
      hn::StoreU(sum, tag, &answers(x, i));
    }
  }
}

}  // namespace
}  // namespace facet::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facet {

HWY_EXPORT(Run);

void RunNetwork(std::span<const float> weights, const Raster<float>& cues, Raster<float>& answers) {
  HWY_DYNAMIC_DISPATCH(Run)(weights.data(), cues, answers);
}

}  // namespace facet
#endif
