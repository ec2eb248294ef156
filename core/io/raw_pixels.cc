#include "core/io/raw_pixels.h"

#include <algorithm>
#include <array>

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
