#include "core/io/raw_pixels.h"

#include <array>
#include <cstring>
#include <limits>
#include <type_traits>

#include "absl/strings/str_format.h"
#include "core/base/status.h"
#include "core/io/codecs/interruption.h"
#include "core/io/codecs/readers.h"
#include "core/io/decode.h"

namespace facet {
namespace {

struct Packing {
  int pixel_bytes;
  int bit_depth;
  int channels;                // Without alpha.
  std::array<int, 3> offsets;  // Of each of them within a pixel, in bytes.
};

// In PixelLayout's order.
constexpr std::array<Packing, 7> kPackings = {{{1, 8, 1, {0}},
                                               {2, 16, 1, {0}},
                                               {4, 32, 1, {0}},
                                               {3, 8, 3, {0, 1, 2}},
                                               {3, 8, 3, {2, 1, 0}},
                                               {4, 8, 3, {0, 1, 2}},
                                               {4, 8, 3, {2, 1, 0}}}};

const Packing& PackingOf(const RawPixels& pixels) {
  return kPackings.at(static_cast<size_t>(pixels.layout));
}

int64_t RowBytes(const RawPixels& pixels) {
  return int64_t{pixels.width} * PackingOf(pixels).pixel_bytes;
}

int64_t Stride(const RawPixels& pixels) {
  return pixels.stride == 0 ? RowBytes(pixels) : pixels.stride;
}

template <typename Sample>
void Unpack(const RawPixels& pixels, Image& image) {
  constexpr float kWhite = std::is_integral_v<Sample> ? std::numeric_limits<Sample>::max() : 1;
  const Packing packing = PackingOf(pixels);
  for (int y = 0; y < pixels.height; ++y) {
    if (Interruption::Requested()) return;
    for (int channel = 0; channel < packing.channels; ++channel) {
      const char* from = pixels.data.data() + y * Stride(pixels) + packing.offsets[channel];
      float* to = image.channels[channel].row(y);
      for (ptrdiff_t x = 0; x < pixels.width; ++x) {
        Sample sample;
        std::memcpy(&sample, from + x * packing.pixel_bytes, sizeof(sample));
        to[x] = static_cast<float>(sample) / kWhite;
      }
    }
  }
}

void UnpackAlpha(const RawPixels& pixels, Image& image) {
  for (int y = 0; y < pixels.height && !Interruption::Requested(); ++y) {
    const char* alpha = pixels.data.data() + y * Stride(pixels) + 3;
    for (int x = 0; x < pixels.width; ++x) {
      if (alpha[ptrdiff_t{4} * x] == 0) MarkTransparent(x, y, image);
    }
  }
  IgnoreBlankAlpha(image);
}

}  // namespace

absl::Status CheckRawPixels(const RawPixels& pixels, int64_t max_pixels) {
  if (pixels.width < 1 || pixels.height < 1) {
    return BadInput("PIXELS_INVALID",
                    absl::StrFormat("the size is %dx%d; set `width` and `height` to at least 1",
                                    pixels.width, pixels.height));
  }
  FACET_RETURN_IF_ERROR(CheckPixelLimit({pixels.width, pixels.height}, max_pixels));
  const int64_t row = RowBytes(pixels);
  const int64_t stride = Stride(pixels);
  // The upper bound keeps the product below from overflowing.
  if (stride < row || stride > INT32_MAX) {
    return BadInput("PIXELS_INVALID",
                    absl::StrFormat("`stride` is %d, but must be 0 or from %d, the bytes in one "
                                    "row, to %d",
                                    stride, row, INT32_MAX));
  }
  const int64_t needed = stride * pixels.height;
  const int64_t given = std::ssize(pixels.data);
  if (given == needed || given == needed - (stride - row)) return absl::OkStatus();
  return BadInput("PIXELS_INVALID",
                  absl::StrFormat("`data` has %d bytes, but %d rows of %d bytes make %d; check the "
                                  "size, `stride` and `layout`",
                                  given, pixels.height, stride, needed));
}

absl::StatusOr<Image> DecodeRawPixels(const RawPixels& pixels, int64_t max_pixels) {
  FACET_RETURN_IF_ERROR(CheckRawPixels(pixels, max_pixels));
  const Packing& packing = PackingOf(pixels);
  Image image = AllocateImage({pixels.width, pixels.height}, packing.channels, packing.bit_depth);
  if (packing.bit_depth == 8) {
    Unpack<uint8_t>(pixels, image);
    if (packing.pixel_bytes > packing.channels) UnpackAlpha(pixels, image);
  } else if (packing.bit_depth == 16) {
    Unpack<uint16_t>(pixels, image);
  } else {
    Unpack<float>(pixels, image);
  }
  if (Interruption::Requested()) return absl::CancelledError();
  if (packing.bit_depth == 32) FACET_RETURN_IF_ERROR(MaskEmptyPixels(image));
  return image;
}

}  // namespace facet
