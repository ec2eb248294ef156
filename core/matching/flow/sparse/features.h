// Byte descriptors of an image's patches, which a change of gain leaves nearly alone.

#ifndef FACET_CORE_MATCHING_FLOW_SPARSE_FEATURES_H_
#define FACET_CORE_MATCHING_FLOW_SPARSE_FEATURES_H_

#include <cstddef>
#include <cstdint>

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

// A pixel has eight bytes: the normalised gradient energy in six directions, 60 degrees apart, and
// two of chromaticity. A patch is eight consecutive pixels in each of five alternate rows.
class Features {
 public:
  static constexpr int kDirections = 6;
  static constexpr int kPixelBytes = 8;
  static constexpr int kPatchRowBytes = 8 * kPixelBytes;
  static constexpr int kPatchRows = 5;
  static constexpr int kMargin = 4;        // Pixels this far outside the image repeat its border.
  static constexpr float kNoise = 0.002F;  // The gradient of half a grey level.

  // Gradients well below `noise`, per pixel, are not scaled up.
  Features(const Image& image, Context& context, float noise = kNoise);

  int width() const { return bytes_.width() / kPixelBytes - 2 * kMargin; }
  int height() const { return bytes_.height() - 2 * kMargin; }
  bool contains(int x, int y) const { return x >= 0 && y >= 0 && x < width() && y < height(); }

  const uint8_t* pixel(int x, int y) const {
    return &bytes_((x + kMargin) * kPixelBytes, y + kMargin);
  }
  const uint8_t* patch(int x, int y) const { return pixel(x - kMargin, y - kMargin); }
  ptrdiff_t patch_stride() const { return ptrdiff_t{2} * bytes_.width(); }

 private:
  Raster<uint8_t> bytes_;
};

// The sum of absolute differences between two patches of images of one size.
int PatchDistance(const uint8_t* a, const uint8_t* b, ptrdiff_t stride);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_SPARSE_FEATURES_H_
