// A procedural colour texture. It is a smooth function of the plane rather than a grid of samples,
// so a view shifted by a fraction of a pixel is exact and needs no interpolation.

#ifndef FACET_CORE_EVAL_SYNTHETIC_TEXTURE_H_
#define FACET_CORE_EVAL_SYNTHETIC_TEXTURE_H_

#include <algorithm>
#include <array>
#include <cstdint>

#include "facet/result.h"

namespace facet {

struct Texture {
  using Color = std::array<float, 3>;  // Red, green and blue, from 0 to 1.

  uint64_t seed = 0;
  Color color = {0.5F, 0.5F, 0.5F};  // The mean.
  float contrast = 1;                // 0 is a blank wall; 1 varies by about a quarter of the mean.

  // Octaves of value noise, with cells from 2 to about 50 pixels wide. Not clipped to [0, 1].
  Color At(Point point) const;

  // The same look at any distance: octaves without end, of which only those show whose cells are
  // from about 2 to 40 times `pixel`. That is the width of a pixel on the surface, and above 0.
  Color SeenAt(Point point, double pixel) const;
};

// The nearest value that an 8-bit file can hold.
inline float RoundTo8Bits(float sample) {
  const int half_levels = static_cast<int>(std::clamp(sample, 0.0F, 1.0F) * 510);
  const int level = (half_levels + 1) / 2;
  return static_cast<float>(level) / 255;
}

}  // namespace facet

#endif  // FACET_CORE_EVAL_SYNTHETIC_TEXTURE_H_
