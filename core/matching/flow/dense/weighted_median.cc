#include "core/matching/flow/dense/weighted_median.h"

#include <array>
#include <cmath>
#include <vector>

#include "core/base/simd.h"
#include "core/image/displacement.h"
#include "core/matching/flow/dense/tile.h"

namespace facet {
namespace {

constexpr int kTapRadius = 2;
constexpr int kTapCount = (2 * kTapRadius + 1) * (2 * kTapRadius + 1);
constexpr int kLanes = 32;  // Pixels that are filtered side by side.
constexpr int kBisections = 7;

using Offsets = std::array<int, kTapCount>;
using Lanes = std::array<float, kLanes>;

template <typename Body>
void ForLanes(Body body) {
#pragma omp simd
  for (int i = 0; i < kLanes; ++i) body(i);
}

struct Weights {
  std::array<Lanes, kTapCount> taps;
  Lanes total;
};

void Weigh(const std::array<float*, 3>& colour, const float* reliability, int start,
           const Offsets& offsets, Weights& weights, const FlowTuning& tuning) {
  const float sharpness = 1 / (3 * tuning.median_colour_scale * tuning.median_colour_scale);
  weights.total = {};
  for (int tap = 0; tap < kTapCount; ++tap) {
    ForLanes([&, other = start + offsets[tap]](int i) {
      const auto squared = [&](const float* channel) {
        const float difference = channel[other + i] - channel[start + i];
        return difference * difference;
      };
      const float spread =
          1 + (squared(colour[0]) + squared(colour[1]) + squared(colour[2])) * sharpness;
      weights.taps[tap][i] = (reliability[other + i] + 1) / (spread * spread);
      weights.total[i] += weights.taps[tap][i];
    });
  }
}

// Bisects the range of values, which needs no sorting, and then snaps to a value that occurs.
void Median(const float* values, const Offsets& offsets, const Weights& weights, float* out) {
  Lanes low;
  Lanes high;
  ForLanes([&](int i) { low[i] = high[i] = values[i]; });
  for (const int offset : offsets) {
    ForLanes([&](int i) {
      low[i] = Min(low[i], values[offset + i]);
      high[i] = Max(high[i], values[offset + i]);
    });
  }
  for (int round = 0; round < kBisections; ++round) {
    ForLanes([&](int i) {
      const float middle = (low[i] + high[i]) / 2;
      float below = 0;
#pragma GCC unroll 25
      for (int tap = 0; tap < kTapCount; ++tap)
        below += Select(values[offsets[tap] + i] <= middle, weights.taps[tap][i], 0.F);
      const bool enough = 2 * below >= weights.total[i];
      high[i] = Select(enough, middle, high[i]);
      low[i] = Select(enough, low[i], middle);
    });
  }
  ForLanes([&](int i) {
    // The centre's own value stays if it may be the median.
    float snapped = low[i];
#pragma GCC unroll 25
    for (const int offset : offsets) {
      const float value = values[offset + i];
      snapped = Max(snapped, Select(value <= high[i], value, snapped));
    }
    out[i] = Select(Clamp(values[i], low[i], high[i]) == values[i], values[i], snapped);
  });
}

struct Scratch {
  std::array<TileBuffer, 3> colour;
  std::array<TileBuffer, 2> flow;
  std::array<TileBuffer, 2> filtered;
  TileBuffer reliability;
};

}  // namespace

Field WeightedMedian(const Field& flow, const Image& image, const Raster<uint8_t>& reliability,
                     int spacing, const FlowTuning& tuning, Context& context) {
  Field filtered = MakeField(2, flow.width(), flow.height());
  std::vector<Scratch> scratches;
  ForTiles(flow, kTapRadius * spacing, scratches, context, [&](const Tile& tile, Scratch& scratch) {
    const auto load = [&](const auto& raster, TileBuffer& plane) {
      tile.Load(raster, plane.For(tile));
      return plane.For(tile);
    };
    std::array<float*, 3> colour;
    for (size_t c = 0; c < 3; ++c)
      colour[c] =
          c < image.channels.size() ? load(image.channels[c], scratch.colour[c]) : colour[0];
    const float* reliable = load(reliability, scratch.reliability);
    const std::array in = {load(flow[0], scratch.flow[0]), load(flow[1], scratch.flow[1])};
    const std::array out = {scratch.filtered[0].For(tile), scratch.filtered[1].For(tile)};
    Offsets offsets;
    for (int dy = -kTapRadius, tap = 0; dy <= kTapRadius; ++dy) {
      for (int dx = -kTapRadius; dx <= kTapRadius; ++dx)
        offsets[tap++] = spacing * (dy * tile.stride() + dx);
    }
    Vectorized([=] {
      Weights weights;
      for (int y = tile.top; y < tile.top + tile.height; ++y) {
        for (int x = tile.left; x < tile.left + tile.width; x += kLanes) {
          const int start = tile.IndexOf(x, y);
          Weigh(colour, reliable, start, offsets, weights, tuning);
          for (const int c : {0, 1}) Median(in[c] + start, offsets, weights, out[c] + start);
        }
      }
    });
    for (const int c : {0, 1}) tile.Store(out[c], filtered[c]);
  });
  return filtered;
}

}  // namespace facet
