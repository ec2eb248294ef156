#include "core/io/codecs/readers.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstring>
#include <limits>

#include "core/base/simd.h"
#include "core/base/status.h"
#include "core/image/displacement.h"
#include "core/image/gaps.h"
#include "core/io/decode.h"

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
  std::array<float*, kChannels> rows;
  for (int channel = 0; channel < kChannels; ++channel) {
    rows[channel] = image.channels[channel].row(y);
  }
  VectorFor(0, width, [=](int x) {
    for (int channel = 0; channel < kChannels; ++channel)
      rows[channel][x] = static_cast<float>(sample(x, channel)) / kWhite;
  });
  for (int x = 0; kAlpha && x < width; ++x) {
    if (sample(x, kChannels) == 0) MarkTransparent(x, y, image);
  }
}

template <typename Sample>
auto DeinterleaverOf(bool grey, bool alpha) {
  if (grey) return alpha ? Deinterleave<Sample, 1, true> : Deinterleave<Sample, 1, false>;
  return alpha ? Deinterleave<Sample, 3, true> : Deinterleave<Sample, 3, false>;
}

struct Packing {
  int pixel_bytes;
  int bit_depth;
  int channels;  // Without alpha.
  bool blue_first = false;
};

// In PixelLayout's order.
constexpr std::array<Packing, 7> kPackings = {
    {{1, 8, 1}, {2, 16, 1}, {4, 32, 1}, {3, 8, 3}, {3, 8, 3, true}, {4, 8, 3}, {4, 8, 3, true}}};

const Packing& PackingOf(const RawPixels& pixels) {
  return kPackings.at(static_cast<size_t>(pixels.layout));
}

int64_t RowBytes(const RawPixels& pixels) {
  return int64_t{pixels.width} * PackingOf(pixels).pixel_bytes;
}

int64_t Stride(const RawPixels& pixels) {
  return pixels.stride == 0 ? RowBytes(pixels) : pixels.stride;
}

}  // namespace

absl::Status CutOff(std::string_view format) {
  return BadInput("FILE_CUT_OFF", "the %s file is cut off; copy or export it again", format);
}

absl::Status Damaged(std::string_view format, std::string_view detail) {
  return BadInput("FILE_DAMAGED", "the %s file is damaged (%s); copy or export it again", format,
                  detail);
}

absl::Status Unsupported(std::string_view format, std::string_view feature) {
  return BadInput("UNSUPPORTED_FORMAT", "the %s file has %s; give it as PNG", format, feature);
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

absl::Status CheckRawPixels(const RawPixels& pixels, int64_t max_pixels) {
  if (pixels.width < 1 || pixels.height < 1) {
    return BadInput("PIXELS_INVALID", "the size is %dx%d; set `width` and `height` to at least 1",
                    pixels.width, pixels.height);
  }
  FACET_RETURN_IF_ERROR(CheckPixelLimit({pixels.width, pixels.height}, max_pixels));
  const int64_t row = RowBytes(pixels);
  const int64_t stride = Stride(pixels);
  // The upper bound keeps the product below from overflowing.
  if (stride < row || stride > INT32_MAX) {
    return BadInput("PIXELS_INVALID",
                    "`stride` is %d, but must be 0 or from %d, the bytes in one "
                    "row, to %d",
                    stride, row, INT32_MAX);
  }
  const int64_t needed = stride * pixels.height;
  const int64_t given = std::ssize(pixels.data);
  if (given == needed || given == needed - (stride - row)) return absl::OkStatus();
  return BadInput("PIXELS_INVALID",
                  "`data` has %d bytes, but %d rows of %d bytes make %d; check the "
                  "size, `stride` and `layout`",
                  given, pixels.height, stride, needed);
}

absl::StatusOr<Image> DecodeRawPixels(const RawPixels& pixels, int64_t max_pixels) {
  FACET_RETURN_IF_ERROR(CheckRawPixels(pixels, max_pixels));
  const Packing& packing = PackingOf(pixels);
  Image image = AllocateImage({pixels.width, pixels.height}, packing.channels, packing.bit_depth);
  const bool alpha = packing.channels == 3 && packing.pixel_bytes == 4;
  for (int y = 0; y < pixels.height; ++y) {
    if (Interruption::Requested()) return absl::CancelledError();
    StoreRow(&pixels.data[y * Stride(pixels)], y, image, alpha);
  }
  if (packing.blue_first) std::ranges::reverse(image.channels);
  IgnoreBlankAlpha(image);
  if (packing.bit_depth == 32) FACET_RETURN_IF_ERROR(MaskEmptyPixels(image));
  return image;
}

}  // namespace facet
