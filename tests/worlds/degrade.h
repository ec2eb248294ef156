// A camera's faults, applied to a clean image.

#ifndef FACET_TESTS_WORLDS_DEGRADE_H_
#define FACET_TESTS_WORLDS_DEGRADE_H_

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

}  // namespace facet

#endif  // FACET_TESTS_WORLDS_DEGRADE_H_
