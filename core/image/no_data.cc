#include "core/image/no_data.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>

#include "core/base/simd.h"
#include "core/image/stretch.h"

namespace facet {
namespace {

// Far past any image, and small enough for the squares of sums to stay exact.
constexpr float kMaxMagnitude = 1e6F;
constexpr float kLeastHighFill = 9999;

bool IsSample(float value) { return std::abs(value) <= kMaxMagnitude; }

bool Within(Band band, float value) { return value >= band.low && value <= band.high; }

// Unlike a search, this loop vectorises.
bool AllWithin(Band band, const Image& image) {
  return std::ranges::all_of(image.channels, [band](const Raster<float>& channel) {
    return Vectorized([band, values = channel.values()] {
      int outside = 0;
      for (const float value : values)
        outside += Clamp(value, band.low, band.high) == value ? 0 : 1;
      return outside == 0;
    });
  });
}

// The least and the greatest of the samples that `counts` holds for, and how many have each.
struct Extremes {
  Extremes(const Image& image, auto counts) {
    for (const Raster<float>& channel : image.channels) {
      for (size_t i = 0; i < channel.size(); ++i) {
        const float value = channel[i];
        if (!counts(value) || (!image.mask.empty() && image.mask[i] == 0)) continue;
        if (value <= band.low) at_low = value < band.low ? 1 : at_low + 1;
        if (value >= band.high) at_high = value > band.high ? 1 : at_high + 1;
        band = {std::min(band.low, value), std::max(band.high, value)};
      }
    }
  }

  Band band = {kMaxMagnitude, -kMaxMagnitude};
  int64_t at_low = 0;
  int64_t at_high = 0;
};

// The band that holds the data, unless that is all samples. A fill value is an extreme that
// repeats, and that a wide gap parts from all the rest. Clipped light repeats too, but has no gap.
std::optional<Band> BandOfData(const Image& image) {
  if (AllWithin({-0.5F, 2}, image)) return std::nullopt;
  const Extremes all(image, IsSample);
  const auto [low, high] = all.band;
  const Band rest =
      Extremes(image, [&](float v) { return v > all.band.low && v < all.band.high; }).band;
  const auto is_apart = [spread = rest.high - rest.low](float gap, float share) {
    return spread > 0 && gap >= std::max(1.F, share * spread);
  };
  // Zero may be honest black, so it needs a far wider gap.
  const bool low_fill = low <= 0 && all.at_low > 1 && is_apart(rest.low - low, low < 0 ? 0.1F : 4);
  const bool high_fill =
      high >= kLeastHighFill && all.at_high > 1 && is_apart(high - rest.high, 0.5F);
  if (!low_fill && !high_fill && AllWithin({-kMaxMagnitude, kMaxMagnitude}, image))
    return std::nullopt;
  if (low > high) return Band{0, 0};
  return Band{low_fill ? rest.low : low, high_fill ? rest.high : high};
}

}  // namespace

bool HasData(const Image& image) {
  return std::ranges::any_of(image.channels, [](const Raster<float>& channel) {
    return std::ranges::any_of(channel.values(), IsSample);
  });
}

bool HasNoDataSamples(const Image& image) { return BandOfData(image).has_value(); }

void MaskNoData(Image& image) {
  const std::optional<Band> data = BandOfData(image);
  if (!data) return;
  if (image.mask.empty()) image.mask = Raster<uint8_t>(image.width(), image.height(), 255);
  for (Raster<float>& channel : image.channels) {
    for (size_t i = 0; i < channel.size(); ++i) {
      if (Within(*data, channel[i])) continue;
      channel[i] = data->low;
      image.mask[i] = 0;
    }
  }
}

}  // namespace facet
