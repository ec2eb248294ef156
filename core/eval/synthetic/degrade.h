// A camera's faults, applied to a clean image.

#ifndef FACET_CORE_EVAL_SYNTHETIC_DEGRADE_H_
#define FACET_CORE_EVAL_SYNTHETIC_DEGRADE_H_

#include <algorithm>
#include <cstdint>

#include "facet/raster.h"

namespace facet {

// A sample becomes gain * sample + offset + noise. The defaults change nothing.
struct Degradation {
  double left_gain = 1;  // The gain ramps from the first column to the last.
  double right_gain = 1;
  double offset = 0;
  double noise = 0;   // The standard deviation of Gaussian noise; one grey level is 1.0 / 255.
  uint64_t seed = 0;  // Give the two images of a pair different seeds.
};

// The result is clipped and rounded to 8 bits.
Image Degrade(Image image, const Degradation& degradation);

// The nearest value that an 8-bit file can hold.
inline float RoundTo8Bits(float sample) {
  const int half_levels = static_cast<int>(std::clamp(sample, 0.0F, 1.0F) * 510);
  const int level = (half_levels + 1) / 2;
  return static_cast<float>(level) / 255;
}

}  // namespace facet

#endif  // FACET_CORE_EVAL_SYNTHETIC_DEGRADE_H_
