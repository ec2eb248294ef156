// An image in a request: checked by its header first, and decoded later.

#ifndef FACET_SERVER_JOB_IMAGE_H_
#define FACET_SERVER_JOB_IMAGE_H_

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>

#include "absl/status/statusor.h"
#include "core/base/status.h"
#include "core/io/decode.h"
#include "core/io/raw_pixels.h"
#include "facet/raster.h"
#include "facet/v1/image.pb.h"

namespace facet {

// Points into its message.
struct JobImage {
  std::string subject;                              // How errors name it, such as `left`.
  std::variant<std::string_view, RawPixels> bytes;  // An encoded file, or raw pixels.
  RasterSize size;
};

absl::StatusOr<JobImage> ParseImage(const std::string& subject, const v1::Image& image,
                                    int64_t max_pixels);

// A mask must have the `size` of the `view` that it covers.
absl::StatusOr<JobImage> ParseMask(const std::string& subject, const v1::Image& mask,
                                   const std::string& view, RasterSize size, int64_t max_pixels);

absl::StatusOr<Image> Decode(const JobImage& image, int64_t max_pixels);

// Decodes the second image on another thread, which this one's Interruption stops too.
absl::StatusOr<std::array<Image, 2>> DecodeAtOnce(const JobImage& first, const JobImage& second,
                                                  int64_t max_pixels);

// Leaves out the pixels of `image` that the mask, if there is one, has in black.
absl::Status DecodeMask(const std::optional<JobImage>& mask, int64_t max_pixels, Image& image);

// Puts the subject before an error's message.
template <typename T>
absl::StatusOr<T> Blame(std::string_view subject, absl::StatusOr<T> value) {
  if (!value.ok()) return About(subject, value.status());
  return value;
}

}  // namespace facet

#endif  // FACET_SERVER_JOB_IMAGE_H_
