// Reading a raster outside its border and between its pixels.

#ifndef FACET_CORE_IMAGE_SAMPLING_H_
#define FACET_CORE_IMAGE_SAMPLING_H_

#include <algorithm>

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

// Mirrors an index into 0 to size - 1, repeating the border: ... 1 0 | 0 1 2 ...
inline int Reflect(int index, int size) {
  if (index >= 0 && index < size) return index;
  const int folded = (index < 0 ? -1 - index : index) % (2 * size);
  return folded < size ? folded : 2 * size - 1 - folded;
}

// The raster with `margin` mirrored pixels on each side.
template <typename T>
Raster<T> PadByReflection(const Raster<T>& raster, int margin, Context& context) {
  const int width = raster.width();
  Raster<T> padded(width + 2 * margin, raster.height() + 2 * margin);
  context.ForRows(padded, [&](int y) {
    const T* source = raster.row(Reflect(y - margin, raster.height()));
    T* row = padded.row(y) + margin;
    std::copy_n(source, width, row);
    for (int x = 0; x < margin; ++x) {
      row[-1 - x] = source[Reflect(-1 - x, width)];
      row[width + x] = source[Reflect(width + x, width)];
    }
  });
  return padded;
}

// Interpolates value(x, y) between the four pixels around a position, clamped to the grid.
template <typename Value>
float Interpolate(int width, int height, float x, float y, Value value) {
  x = std::clamp(x, 0.F, static_cast<float>(width - 1));
  y = std::clamp(y, 0.F, static_cast<float>(height - 1));
  const int x0 = static_cast<int>(x);
  const int y0 = static_cast<int>(y);
  const int x1 = std::min(x0 + 1, width - 1);
  const int y1 = std::min(y0 + 1, height - 1);
  const float top = value(x0, y0) + (x - x0) * (value(x1, y0) - value(x0, y0));
  const float bottom = value(x0, y1) + (x - x0) * (value(x1, y1) - value(x0, y1));
  return top + (y - y0) * (bottom - top);
}

inline float Bilinear(const Raster<float>& raster, float x, float y) {
  return Interpolate(raster.width(), raster.height(), x, y,
                     [&](int i, int j) { return raster(i, j); });
}

// The curve between the samples b, at 0, and c, at 1: Keys's cubic with a = -0.75, which shifts
// fine texture more truly than a = -0.5.
class Cubic {
 public:
  constexpr Cubic(float a, float b, float c, float d)
      : constant_(b),
        linear_(0.75F * (c - a)),
        square_(0.75F * (2 * a - 3 * b + 2 * c - d)),
        cube_(1.25F * (b - c) + 0.75F * (d - a)) {}

  // The weights in At(t) of b, and of a. Those of c and d follow from 1 - t.
  static constexpr float NearWeight(float t) { return 1 + t * t * (1.25F * t - 2.25F); }
  static constexpr float FarWeight(float t) { return -0.75F * t * (1 - t) * (1 - t); }

  constexpr float At(float t) const {
    return constant_ + t * (linear_ + t * (square_ + t * cube_));
  }
  constexpr float SlopeAt(float t) const { return linear_ + t * (2 * square_ + 3 * t * cube_); }

 private:
  float constant_;
  float linear_;
  float square_;
  float cube_;
};

// The weights of four taps along one axis, for each of some pixels.
template <int kCount>
struct CubicWeights {
  // For a position `t` past the second tap.
  void Set(int i, float t) {
    weights[0][i] = Cubic::FarWeight(t);
    weights[1][i] = Cubic::NearWeight(t);
    weights[2][i] = Cubic::NearWeight(1 - t);
    weights[3][i] = Cubic::FarWeight(1 - t);
  }

  // Of value(-1) to value(2).
  template <typename Value>
  auto Blend(int i, Value value) const {
    return (weights[0][i] * value(-1) + weights[1][i] * value(0)) +
           (weights[2][i] * value(1) + weights[3][i] * value(2));
  }

  float weights[4][kCount];
};

}  // namespace facet

#endif  // FACET_CORE_IMAGE_SAMPLING_H_
