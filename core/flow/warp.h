// Reading an image along a field.

#ifndef FACET_CORE_FLOW_WARP_H_
#define FACET_CORE_FLOW_WARP_H_

#include <array>
#include <span>

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

// An image laid out for bicubic reads: all channels of a pixel come with one load.
class WarpSource {
 public:
  // The samples are multiplied by `gain`.
  WarpSource(const Image& image, float gain, Context& context);

  int width() const { return pixels_.width() - 2 * kMargin; }
  int height() const { return pixels_.height() - 2 * kMargin; }

  // out[c][i] becomes channel c at (left + i + u[i], y + v[i]), clamped to the image, for `count`
  // values of i.
  void WarpRow(int left, int y, int count, const float* u, const float* v,
               std::span<float* const> out) const;

 private:
  static constexpr int kMargin = 2;
  using Pixel [[gnu::vector_size(16)]] = float;
  struct Cell {
    Pixel value;
  };

  Raster<Cell> pixels_;
};

}  // namespace facet

#endif  // FACET_CORE_FLOW_WARP_H_
