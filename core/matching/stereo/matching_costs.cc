#include <algorithm>
#include <utility>

#include "core/matching/stereo/descriptors.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/matching/stereo/matching_costs.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace facet::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr int kSide = BlockGrid::kSide;

void MarkOutside(int block, CostVolume<uint8_t>& costs, const StereoTuning& tuning) {
  const Box box = costs.grid().box(block);
  const std::span<const int32_t> labels = costs.labels(block);
  for (int k = 0; k < std::ssize(labels); ++k) {
    const int first_inside = std::clamp(labels[k] - box.x, 0, kSide);
    const int first_past = std::clamp(costs.grid().width + labels[k] - box.x, 0, kSide);
    if (first_inside == 0 && first_past >= box.width) continue;
    for (int y = 0; y < kSide; ++y) {
      uint8_t* row = costs.plane(block, k) + y * kSide;
      std::fill(row, row + first_inside, tuning.outside_cost);
      std::fill(row + first_past, row + kSide, tuning.outside_cost);
    }
  }
}

void FillBlock(const Descriptors& own, const Descriptors& other, int block, bool aligned,
               CostVolume<uint8_t>& costs, const StereoTuning& tuning) {
  const hn::CappedTag<uint8_t, kSide> tag;
  using Vector = hn::Vec<decltype(tag)>;
  const Box box = costs.grid().box(block);
  const std::span<const int32_t> labels = costs.labels(block);

  const Vector max_gx = hn::Set(tag, tuning.max_gradient_x_cost);
  const Vector max_gy = hn::Set(tag, tuning.max_gradient_y_cost);
  const Vector max_color = hn::Set(tag, aligned ? tuning.max_color_cost : 0);
  const ptrdiff_t plane_stride = other.row(0, 1) - other.row(0, 0);

  for (int y = 0; y < kSide; ++y) {
    const int row = box.y + std::min(y, box.height - 1);
    for (int lane = 0; lane < kSide; lane += hn::MaxLanes(tag)) {
      Vector mine[Descriptors::kPlanes];
      for (int p = 0; p < Descriptors::kPlanes; ++p)
        mine[p] = hn::LoadU(tag, own.row(row, p) + box.x + lane);
      const uint8_t* others = other.row(row, 0) + lane;
      uint8_t* out = costs.plane(block) + y * kSide + lane;
      for (const int32_t disparity : labels) {
        const uint8_t* theirs = others + std::clamp(box.x - disparity, -kSide, other.width());
        const auto load = [&](int p) { return hn::LoadU(tag, theirs + p * plane_stride); };
        const auto distance = [&](int p) {
          return hn::Or(hn::SaturatedSub(mine[p], load(p)), hn::SaturatedSub(load(p), mine[p]));
        };
        Vector census = hn::Zero(tag);
        for (int p = 0; p < Descriptors::kCensusPlanes; ++p) {
          census = hn::Add(census, hn::PopulationCount(hn::Xor(mine[p], load(p))));
        }
        const Vector color = hn::ShiftRight<2>(hn::SaturatedAdd(
            hn::SaturatedAdd(distance(Descriptors::kColor), distance(Descriptors::kColor + 1)),
            distance(Descriptors::kColor + 2)));
        const Vector gradient = hn::Add(hn::Min(distance(Descriptors::kGradientX), max_gx),
                                        hn::Min(distance(Descriptors::kGradientY), max_gy));
        hn::Store(hn::Add(hn::Add(census, gradient), hn::Min(color, max_color)), tag, out);
        out += CostVolume<uint8_t>::kPlaneStride;
      }
    }
  }

  MarkOutside(block, costs, tuning);
}

}  // namespace
}  // namespace facet::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facet {

HWY_EXPORT(FillBlock);

CostVolume<uint8_t> MatchingCosts(const Descriptors& own, const Descriptors& other,
                                  Candidates candidates, bool aligned, const StereoTuning& tuning,
                                  Context& context) {
  CostVolume<uint8_t> costs({own.width(), own.height()}, std::move(candidates));
  context.ParallelFor(costs.grid().size(), [&](int block) {
    HWY_DYNAMIC_DISPATCH(FillBlock)(own, other, block, aligned, costs, tuning);
  });
  return costs;
}

}  // namespace facet
#endif
