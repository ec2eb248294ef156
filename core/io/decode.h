// What a server needs besides the public decoders of facet/io.h: what a header says before the
// pixels are paid for, fields that need a scale, raw pixels, views and masks, and a way to stop.

#ifndef FACET_CORE_IO_DECODE_H_
#define FACET_CORE_IO_DECODE_H_

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "absl/status/statusor.h"
#include "facet/io.h"
#include "facet/raster.h"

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

// Samples wider than a byte are little-endian.
enum class PixelLayout { kGray8, kGray16, kGrayFloat, kRgb8, kBgr8, kRgba8, kBgra8 };

// As a camera or an array library holds them.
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

// A decoder can run for seconds. While this lives, this thread's decoders ask `wanted` every few
// milliseconds, and give up with some error once it says no. It is set aside because C libraries
// make the calls, from deep inside.
class Interruption {
 public:
  explicit Interruption(std::function<bool()> wanted)
      : wanted_(std::move(wanted)), outer_(std::exchange(current, this)) {}
  Interruption(const Interruption&) = delete;
  Interruption& operator=(const Interruption&) = delete;
  ~Interruption() { current = outer_; }

  static bool Requested() { return current != nullptr && !current->wanted_(); }

 private:
  static inline thread_local const Interruption* current = nullptr;
  const std::function<bool()> wanted_;
  const Interruption* const outer_;
};

// Chances over 255, from a field of floats from 0 to 1, in which NaN is 0, or from a grey image.
absl::StatusOr<RasterSize> ProbeChances(std::string_view bytes, int64_t max_pixels);
absl::StatusOr<Raster<uint8_t>> DecodeChances(std::string_view bytes, int64_t max_pixels);

// The left and the right half of a frame whose width is even.
std::array<Image, 2> SplitSideBySide(Image frame);

// Also masks the pixels of `image` at which `mask`, of the same size, is black or transparent.
void ApplyMask(const Image& mask, Image& image);

// The views of a stereo camera's MPO, as files of one size that point into `bytes`. Nothing for any
// other file, such as a phone's JPEG whose second picture is a preview.
std::optional<std::array<std::string_view, 2>> SplitMpo(std::string_view bytes);

}  // namespace facet

#endif  // FACET_CORE_IO_DECODE_H_
