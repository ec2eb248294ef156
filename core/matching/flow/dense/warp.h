// Reading an image along a field.

#ifndef FACET_CORE_MATCHING_FLOW_DENSE_WARP_H_
#define FACET_CORE_MATCHING_FLOW_DENSE_WARP_H_

#include <span>

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

// An image laid out for bicubic reads: all channels of a pixel come with one load.
class WarpSource {
 public:
  using Pixel [[gnu::vector_size(16)]] = float;  // Red, green, blue and zero. Grey fills all three.
  static constexpr int kMargin = 3;  // Pixels this far outside the image repeat its border.

  WarpSource(const Image& image, Context& context)
      : WarpSource(image, 0, image.height(), context) {}
  // Only a band of rows, which then count from `top`. The rows beside it fill its margin.
  WarpSource(const Image& image, int top, int bottom, Context& context);

  int width() const { return pixels_.width() - 2 * kMargin; }
  int height() const { return pixels_.height() - 2 * kMargin; }

  Pixel operator()(int x, int y) const { return pixels_(x + kMargin, y + kMargin).value; }

  // out[c][i] becomes channel c at (left + i + u[i], y + v[i]), clamped to the image, for `count`
  // values of i.
  void WarpRow(int left, int y, int count, const float* u, const float* v,
               std::span<float* const> out) const;

 private:
  struct Cell {
    Pixel value;
  };

  Raster<Cell> pixels_;
};

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_DENSE_WARP_H_
