#include "core/io/codecs/readers.h"

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <limits>
#include <string>

#include "core/base/status.h"
#include "core/image/displacement.h"
#include "core/image/gaps.h"

namespace facet {
namespace {

// With the layout known at compile time, the loop vectorises.
template <typename Sample, int kChannels, bool kAlpha>
void Deinterleave(const char* samples, int y, Image& image) {
  constexpr float kWhite = std::is_integral_v<Sample> ? std::numeric_limits<Sample>::max() : 1;
  const auto sample = [samples](ptrdiff_t x, int channel) {
    Sample value;
    std::memcpy(&value, samples + (x * (kChannels + kAlpha) + channel) * sizeof(value),
                sizeof(value));
    return value;
  };
  const int width = image.width();
  for (int channel = 0; channel < kChannels; ++channel) {
    float* row = image.channels[channel].row(y);
    for (int x = 0; x < width; ++x) row[x] = static_cast<float>(sample(x, channel)) / kWhite;
  }
  for (int x = 0; kAlpha && x < width; ++x) {
    if (sample(x, kChannels) == 0) MarkTransparent(x, y, image);
  }
}

template <typename Sample>
auto DeinterleaverOf(bool grey, bool alpha) {
  if (grey) return alpha ? Deinterleave<Sample, 1, true> : Deinterleave<Sample, 1, false>;
  return alpha ? Deinterleave<Sample, 3, true> : Deinterleave<Sample, 3, false>;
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

void StoreRow(const void* samples, int y, Image& image, bool alpha) {
  const auto of = image.bit_depth == 8    ? DeinterleaverOf<uint8_t>
                  : image.bit_depth == 16 ? DeinterleaverOf<uint16_t>
                                          : DeinterleaverOf<float>;
  of(image.channels.size() == 1, alpha)(static_cast<const char*>(samples), y, image);
}

void IgnoreBlankAlpha(Image& image) {
  if (std::ranges::count(image.mask.values(), 255) == 0) image.mask = {};
}

}  // namespace facet
