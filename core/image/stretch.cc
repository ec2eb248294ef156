#include "core/image/stretch.h"

#include <cmath>
#include <vector>

#include "core/base/math.h"
#include "core/base/simd.h"
#include "core/image/filters.h"

namespace facet {
namespace {

constexpr size_t kSamplesInChannel = 50'000;
constexpr size_t kSamplesForEachStray = 5000;
// Resampling overshoots a little. Floats that go further are on another scale, such as 0 to 255.
constexpr float kOvershoot = 0.25F;

}  // namespace

std::optional<Band> BandToStretch(const Image& first, const Image& second, Context& context) {
  if (first.bit_depth <= 8 || second.bit_depth <= 8) return std::nullopt;
  std::vector<float> samples;
  for (const Image* image : {&first, &second}) {
    for (const Raster<float>& channel : image->channels) {
      context.Poll();
      const size_t step = (channel.size() / kSamplesInChannel) | 1;
      for (size_t i = 0; i < channel.size(); i += step) {
        if (std::isfinite(channel[i]) && (image->mask.empty() || image->mask[i] != 0))
          samples.push_back(channel[i]);
      }
    }
  }
  if (samples.empty()) return std::nullopt;
  const size_t strays = samples.size() / kSamplesForEachStray;
  const Band band = {Ranked(samples, strays), Ranked(samples, samples.size() - 1 - strays)};
  const bool off_scale = band.low < -kOvershoot || band.high > 1 + kOvershoot;
  if (band.high == band.low || (band.high - band.low >= 0.5F && !off_scale)) return std::nullopt;
  return band;
}

Image Stretch(Image image, Band band, Context& context) {
  const auto stretch = [band](float value) {
    return Clamp((value - band.low) / (band.high - band.low), 0.F, 1.F);
  };
  for (Raster<float>& channel : image.channels) Update(context, stretch, channel);
  return image;
}

}  // namespace facet
