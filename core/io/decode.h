// What a file's header says, for deciding about a job before paying for its pixels.
// The decoders themselves are public, in facet/io.h.

#ifndef FACET_CORE_IO_DECODE_H_
#define FACET_CORE_IO_DECODE_H_

#include <cstdint>
#include <string_view>

#include "absl/status/statusor.h"
#include "facet/io.h"

namespace facet {

struct RasterSize {
  int width = 0;
  int height = 0;

  int64_t pixels() const { return int64_t{width} * height; }
  friend bool operator==(const RasterSize&, const RasterSize&) = default;
};

// Fails with TOO_MANY_PIXELS above the limit.
absl::Status CheckPixelLimit(RasterSize size, int64_t max_pixels);

// The size that DecodeImage or DecodeField would return. Damage past the header goes unnoticed.
absl::StatusOr<RasterSize> ProbeImage(std::string_view bytes,
                                      int64_t max_pixels = kDefaultMaxPixels);
absl::StatusOr<RasterSize> ProbeField(std::string_view bytes,
                                      int64_t max_pixels = kDefaultMaxPixels);

}  // namespace facet

#endif  // FACET_CORE_IO_DECODE_H_
