// Byte descriptors of an image's patches, which a change of gain leaves nearly alone.

#ifndef FACET_CORE_MATCHING_FLOW_SPARSE_FEATURES_H_
#define FACET_CORE_MATCHING_FLOW_SPARSE_FEATURES_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/base/context.h"
#include "facet/raster.h"

namespace facet {

class WorkingFrame;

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
  Features(const WorkingFrame& frame, Context& context, float noise = kNoise);

  int width() const { return bytes_.width() / kPixelBytes - 2 * kMargin; }
  int height() const { return bytes_.height() - 2 * kMargin; }
  bool contains(int x, int y) const { return x >= 0 && y >= 0 && x < width() && y < height(); }

  const uint8_t* pixel(int x, int y) const {
    return &bytes_((x + kMargin) * kPixelBytes, y + kMargin);
  }
  // A number for the patch around a pixel. It grows by `pitch` from one row to the next.
  int32_t PatchAt(int x, int y) const { return y * pitch() + x; }
  int pitch() const { return bytes_.width() / kPixelBytes; }
  const uint8_t* patch(int32_t number) const {
    return bytes_.data() + ptrdiff_t{number} * kPixelBytes;
  }
  ptrdiff_t patch_stride() const { return ptrdiff_t{2} * bytes_.width(); }

 private:
  Raster<uint8_t> bytes_;
};

// The sums of absolute differences between `count` pairs of patches, in images of one size. Both
// are given by PatchAt. A pair is skipped where its target is negative.
void MeasurePatches(const Features& from, const int32_t* sources, const Features& to,
                    const int32_t* targets, int count, int32_t* distances);

// Finds patches that look alike anywhere in an image, in constant time.
// It sorts an image's pixels by a locality-sensitive key: the signs of the gradient at nine points.
class PatchIndex {
 public:
  // For two images of one size. A sort runs on one thread, so the two run side by side.
  static std::array<PatchIndex, 2> OfPair(const Features& first, const Features& second,
                                          Context& context);

  // At most `count` pixels, as y * width + x, with the key that `query` has at (x, y). Those in
  // the nearest rows are preferred.
  std::span<const int32_t> Find(const Features& query, int x, int y, int count) const;

 private:
  void Sort(const Raster<int32_t>& keys, int key_bits, Context& context);

  int key_bits_ = 0;
  std::vector<int32_t> starts_;  // For each key, into `pixels_`.
  Raster<int32_t> pixels_;
};

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_SPARSE_FEATURES_H_
