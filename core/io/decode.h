// What a file's header says, for deciding about a job before paying for its pixels, and fields that
// need a scale. The other decoders are public, in facet/io.h.

#ifndef FACET_CORE_IO_DECODE_H_
#define FACET_CORE_IO_DECODE_H_

#include <cstdint>
#include <optional>
#include <string>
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

// For fields whose file may need a scale from the user, as 8-bit PNGs and OpenCV's int16 do.
struct FieldScale {
  std::string name;             // How errors ask for it, such as "`initial_scale`".
  std::optional<double> value;  // What the disparities were multiplied by.
};

absl::Status CheckFieldScale(const FieldScale& scale);

// DecodeField, divided by the scale. A PNG with a scale is grey, and not in KITTI's units.
absl::StatusOr<Field> DecodeScaledField(std::string_view bytes, const FieldScale& scale,
                                        int64_t max_pixels = kDefaultMaxPixels);

}  // namespace facet

#endif  // FACET_CORE_IO_DECODE_H_
