#include "core/io/codecs/readers.h"

#include <algorithm>
#include <cstddef>
#include <limits>
#include <string>

#include "core/base/status.h"
#include "core/image/displacement.h"
#include "core/image/no_data.h"

namespace facet {
namespace {

// With the layout known at compile time, the loop vectorises.
template <int kChannels, int kBytes, bool kAlpha>
void Deinterleave(const uint8_t* samples, int y, Image& image) {
  constexpr float kMaximum = (1 << (8 * kBytes)) - 1;
  constexpr int kPixelBytes = (kChannels + (kAlpha ? 1 : 0)) * kBytes;
  const ptrdiff_t width = image.width();
  for (int channel = 0; channel < kChannels; ++channel) {
    float* row = image.channels[channel].row(y);
    for (ptrdiff_t x = 0; x < width; ++x) {
      const uint8_t* sample = samples + x * kPixelBytes + ptrdiff_t{channel} * kBytes;
      const int value = kBytes == 1 ? sample[0] : sample[0] << 8 | sample[1];
      row[x] = static_cast<float>(value) / kMaximum;
    }
  }
  if constexpr (kAlpha) {
    for (ptrdiff_t x = 0; x < width; ++x) {
      const uint8_t* alpha = samples + (x + 1) * kPixelBytes - kBytes;
      if ((alpha[0] | alpha[kBytes - 1]) == 0) MarkTransparent(static_cast<int>(x), y, image);
    }
  }
}

template <bool kAlpha>
void DeinterleaveAny(const uint8_t* samples, int y, Image& image) {
  const bool grey = image.channels.size() == 1;
  if (image.bit_depth == 8) {
    (grey ? Deinterleave<1, 1, kAlpha> : Deinterleave<3, 1, kAlpha>)(samples, y, image);
  } else {
    (grey ? Deinterleave<1, 2, kAlpha> : Deinterleave<3, 2, kAlpha>)(samples, y, image);
  }
}

}  // namespace

absl::Status CutOff(std::string_view format) {
  return BadInput("FILE_CUT_OFF",
                  "the " + std::string(format) + " file is cut off; copy or export it again");
}

absl::Status Damaged(std::string_view format, std::string_view detail) {
  return BadInput("FILE_DAMAGED", "the " + std::string(format) + " file is damaged (" +
                                      std::string(detail) + "); copy or export it again");
}

absl::Status Unsupported(std::string_view format, std::string_view feature) {
  return BadInput("UNSUPPORTED_FORMAT", "the " + std::string(format) + " file has " +
                                            std::string(feature) + "; give it as PNG");
}

absl::Status MaskEmptyPixels(Image& image) {
  if (!HasData(image)) {
    return BadInput("PIXELS_INVALID",
                    "every pixel is NaN, infinite or huge; give an image that holds data");
  }
  MaskNoData(image);
  return absl::OkStatus();
}

void UnifyUnknown(Field& field) {
  for (size_t i = 0; i < field[0].size(); ++i) {
    if (IsKnown(field, i)) continue;
    for (Raster<float>& component : field.components)
      component[i] = std::numeric_limits<float>::quiet_NaN();
  }
}

Image AllocateImage(RasterSize size, int channels, int bit_depth) {
  Image image{.bit_depth = bit_depth};
  for (int i = 0; i < channels; ++i) image.channels.emplace_back(size.width, size.height);
  return image;
}

void StoreRow(const uint8_t* samples, int y, Image& image, bool alpha) {
  (alpha ? DeinterleaveAny<true> : DeinterleaveAny<false>)(samples, y, image);
}

void IgnoreBlankAlpha(Image& image) {
  if (std::ranges::count(image.mask.values(), 255) == 0) image.mask = {};
}

}  // namespace facet
