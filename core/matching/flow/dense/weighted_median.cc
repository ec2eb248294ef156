// The work is done in 16 bits, so that a vector holds twice the pixels.

#include "core/matching/flow/dense/refinement.h"

#include <array>
#include <cstdint>
#include <vector>

#include "core/base/simd.h"
#include "core/image/displacement.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/matching/flow/dense/weighted_median.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace facet::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr int kTapRadius = 2;
constexpr int kTapCount = (2 * kTapRadius + 1) * (2 * kTapRadius + 1);
constexpr int kBisections = 7;
constexpr int kTopLevel = 32767;     // Of a motion.
constexpr int kMostUnlike = 2047;    // The sum of three colours' differences that ends a vote,
constexpr float kQuarterVote = 326;  // and the one that leaves a quarter of it.

using Tag = hn::CappedTag<int16_t, 32>;
using Vector = hn::Vec<Tag>;
constexpr Tag kTag;
using Offsets = std::array<int, kTapCount>;

struct Votes {
  Vector weights[kTapCount];
  Vector half;  // Of their sum.
};

HWY_INLINE Votes Weigh(const std::array<const int16_t*, 3>& colour, const int16_t* reliability,
                       int start, const Offsets& offsets) {
  const hn::RebindToUnsigned<Tag> fractions;
  Votes votes = {};  // On Arm, GCC rejects the implicit constructor of what holds vectors.
  Vector total = hn::Zero(kTag);
  for (int tap = 0; tap < kTapCount; ++tap) {
    const int other = start + offsets[tap];
    Vector room = hn::Set(kTag, kMostUnlike);
    for (const int16_t* channel : colour) {
      room = hn::SaturatedSub(room, hn::Abs(hn::Sub(hn::LoadU(kTag, channel + other),
                                                    hn::LoadU(kTag, channel + start))));
    }
    auto likeness = hn::ShiftLeft<5>(hn::BitCast(fractions, hn::Max(room, hn::Zero(kTag))));
    for (int i = 0; i < 3; ++i) likeness = hn::MulHigh(likeness, likeness);
    votes.weights[tap] = hn::BitCast(
        kTag, hn::MulHigh(likeness, hn::BitCast(fractions, hn::LoadU(kTag, reliability + other))));
    total = hn::Add(total, votes.weights[tap]);
  }
  votes.half = hn::ShiftRight<1>(total);
  return votes;
}

// The way from each value to its median. Bisects the range of the values, which needs no sorting,
// and then snaps to one that occurs.
HWY_INLINE Vector ToMedian(const int16_t* values, const Offsets& offsets, const Votes& votes) {
  const Vector own = hn::LoadU(kTag, values);
  Vector taps[kTapCount];
  Vector low = own;
  Vector high = own;
  HWY_UNROLL(25)
  for (int tap = 0; tap < kTapCount; ++tap) {
    taps[tap] = hn::LoadU(kTag, values + offsets[tap]);
    low = hn::Min(low, taps[tap]);
    high = hn::Max(high, taps[tap]);
  }
  for (int round = 0; round < kBisections; ++round) {
    const Vector middle = hn::Add(low, hn::ShiftRight<1>(hn::Sub(high, low)));
    Vector above = hn::Zero(kTag);
    HWY_UNROLL(25)
    for (int tap = 0; tap < kTapCount; ++tap)
      above = hn::Add(above, hn::IfThenElseZero(hn::Gt(taps[tap], middle), votes.weights[tap]));
    const auto higher = hn::Gt(above, votes.half);
    low = hn::IfThenElse(higher, middle, low);
    high = hn::IfThenElse(higher, high, middle);
  }
  Vector snapped = low;
  HWY_UNROLL(25)
  for (const Vector& value : taps)
    snapped = hn::Max(snapped, hn::IfThenZeroElse(hn::Gt(value, high), value));
  // A value stays if it may be the median.
  return hn::IfThenElseZero(hn::Or(hn::Gt(low, own), hn::Gt(own, high)), hn::Sub(snapped, own));
}

class TileFilter {
 public:
  void Run(const Tile& tile, const Field& flow, const Image& image,
           const Raster<uint8_t>& reliability, int spacing, const FlowTuning& tuning,
           Field& filtered) {
    std::array<const int16_t*, 3> colour;
    for (size_t c = 0; c < 3; ++c) {
      colour[c] = c < image.channels.size()
                      ? Quantise(tile, Load(tile, image.channels[c]), 0,
                                 kQuarterVote / 3 / tuning.median_colour_scale, colour_[c])
                      : colour[0];
    }
    // The weights of all taps fit in 15 bits, and a pixel's own is never zero.
    const int16_t* reliable = Quantise(tile, Load(tile, reliability), -1, 5, reliability_);
    std::array<const int16_t*, 2> in;
    std::array<float, 2> units;
    for (const int c : {0, 1}) {
      const float* values = Load(tile, flow[c]);
      const int size = tile.size();
      float low = values[0];
      float high = values[0];
#pragma omp simd reduction(min : low) reduction(max : high)
      for (int i = 0; i < size; ++i) {
        low = Min(low, values[i]);
        high = Max(high, values[i]);
      }
      units[c] = Max(high - low, 1.F) / kTopLevel;
      in[c] = Quantise(tile, values, low, 1 / units[c], flow_[c]);
    }
    const std::array change = {change_[0].For(tile), change_[1].For(tile)};
    Offsets offsets;
    for (int dy = -kTapRadius, tap = 0; dy <= kTapRadius; ++dy) {
      for (int dx = -kTapRadius; dx <= kTapRadius; ++dx)
        offsets[tap++] = spacing * (dy * tile.stride() + dx);
    }
    constexpr int kLanes = hn::MaxLanes(kTag);
    for (int y = tile.top; y < tile.top + tile.height; ++y) {
      for (int x = tile.left; x < tile.left + tile.width; x += kLanes) {
        const int start = tile.IndexOf(x, y);
        const Votes votes = Weigh(colour, reliable, start, offsets);
        for (const int c : {0, 1})
          hn::StoreU(ToMedian(in[c] + start, offsets, votes), kTag, change[c] + start);
      }
      for (const int c : {0, 1}) {
        const int16_t* step = change[c] + tile.IndexOf(tile.left, y);
        const float* before = &flow[c](tile.left, y);
        float* after = &filtered[c](tile.left, y);
#pragma omp simd
        for (int i = 0; i < tile.width; ++i) after[i] = before[i] + units[c] * step[i];
      }
    }
  }

 private:
  template <typename T>
  const float* Load(const Tile& tile, const Raster<T>& raster) {
    tile.Load(raster, loaded_.For(tile));
    return loaded_.For(tile);
  }

  static const int16_t* Quantise(const Tile& tile, const float* values, float zero, float scale,
                                 TileBuffer<int16_t>& buffer) {
    int16_t* levels = buffer.For(tile);
    const int size = tile.size();
#pragma omp simd
    for (int i = 0; i < size; ++i)
      levels[i] =
          static_cast<int16_t>(Round(Clamp((values[i] - zero) * scale, 0.F, 1.F * kTopLevel)));
    return levels;
  }

  TileBuffer<float> loaded_;
  std::array<TileBuffer<int16_t>, 3> colour_;
  std::array<TileBuffer<int16_t>, 2> flow_;
  std::array<TileBuffer<int16_t>, 2> change_;
  TileBuffer<int16_t> reliability_;
};

Field Filter(const Field& flow, const Image& image, const Raster<uint8_t>& reliability, int spacing,
             const FlowTuning& tuning, Context& context) {
  Field filtered = MakeField(2, flow.width(), flow.height());
  std::vector<TileFilter> filters;
  ForTiles(flow, kTapRadius * spacing, filters, context, [&](const Tile& tile, TileFilter& filter) {
    filter.Run(tile, flow, image, reliability, spacing, tuning, filtered);
  });
  return filtered;
}

}  // namespace
}  // namespace facet::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facet {

HWY_EXPORT(Filter);

Field WeightedMedian(const Field& flow, const Image& image, const Raster<uint8_t>& reliability,
                     int spacing, const FlowTuning& tuning, Context& context) {
  return HWY_DYNAMIC_DISPATCH(Filter)(flow, image, reliability, spacing, tuning, context);
}

}  // namespace facet
#endif
