#include "core/partition/tuning.h"

#include <algorithm>
#include <cmath>

namespace facet {

PartitionTuning PartitionTuning::ForNoise(float level) const {
  PartitionTuning adapted = *this;
  adapted.cap /= std::sqrt(level);
  adapted.unlikeness /= level * std::sqrt(level);
  adapted.conflict /= level * level * level * level;
  adapted.lambda *= std::sqrt(level);
  return adapted;
}

PartitionTuning PartitionTuning::ForSize(double pixels) const {
  constexpr double kSmall = 80'000;
  constexpr double kTypical = 200'000;
  constexpr double kLarge = 500'000;
  PartitionTuning adapted = *this;
  adapted.lambda *= std::sqrt(std::max(pixels, kSmall) / kTypical);
  const auto stretch = static_cast<float>(std::sqrt(std::max(1.0, pixels / kLarge)));
  adapted.knee *= stretch;
  adapted.cap *= stretch;
  adapted.half_jump *= stretch;
  adapted.lambda /= std::sqrt(stretch);  // Some of the finer detail deserves regions of its own.
  return adapted;
}

}  // namespace facet
