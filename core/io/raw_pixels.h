// Images from uncompressed pixels, as a camera or an array library holds them.

#ifndef FACET_CORE_IO_RAW_PIXELS_H_
#define FACET_CORE_IO_RAW_PIXELS_H_

#include <cstdint>
#include <string_view>

#include "absl/status/statusor.h"
#include "facet/io.h"
#include "facet/raster.h"

namespace facet {

// Samples wider than a byte are little-endian.
enum class PixelLayout { kGray8, kGray16, kGrayFloat, kRgb8, kBgr8, kRgba8, kBgra8 };

struct RawPixels {
  std::string_view data;  // Rows from the top. The last may come without its padding.
  int width = 0;
  int height = 0;
  int64_t stride = 0;  // Bytes from one row to the next; 0 for rows without padding.
  PixelLayout layout = PixelLayout::kGray8;
};

// Checks the size, the stride and the byte count against each other, without reading a pixel.
absl::Status CheckRawPixels(const RawPixels& pixels, int64_t max_pixels = kDefaultMaxPixels);

// The image that a file with these samples decodes to.
absl::StatusOr<Image> DecodeRawPixels(const RawPixels& pixels,
                                      int64_t max_pixels = kDefaultMaxPixels);

}  // namespace facet

#endif  // FACET_CORE_IO_RAW_PIXELS_H_
