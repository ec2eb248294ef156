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

}  // namespace facet

#endif  // FACET_CORE_IMAGE_SAMPLING_H_
