#include "tests/worlds/degrade.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/base/random.h"
#include "core/eval/synthetic/texture.h"

namespace facet {
namespace {

// A standard normal value, by the Box-Muller transform.
double RandomNormal(uint64_t seed, uint64_t index) {
  const double radius = std::sqrt(-2 * std::log(1 - RandomFraction(seed, 2 * index)));
  return radius * std::cos(2 * std::numbers::pi * RandomFraction(seed, 2 * index + 1));
}

}  // namespace

Image Degrade(Image image, const Degradation& degradation) {
  const double last_column = std::max(image.width() - 1, 1);
  uint64_t index = 0;
  for (Raster<float>& channel : image.channels) {
    for (int y = 0; y < channel.height(); ++y) {
      for (int x = 0; x < channel.width(); ++x) {
        const double gain =
            std::lerp(degradation.left_gain, degradation.right_gain, x / last_column);
        const double noise = degradation.noise * RandomNormal(degradation.seed, index++);
        channel(x, y) =
            RoundTo8Bits(static_cast<float>(gain * channel(x, y) + degradation.offset + noise));
      }
    }
  }
  image.bit_depth = 8;
  return image;
}

}  // namespace facet
