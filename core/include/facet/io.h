// Reading images and fields. The format is found from the content, never from a file's name.

#ifndef FACET_IO_H_
#define FACET_IO_H_

#include <cstdint>
#include <filesystem>
#include <string_view>

#include "absl/status/statusor.h"
#include "facet/raster.h"

namespace facet {

inline constexpr int64_t kDefaultMaxPixels = 64'000'000;

// A file whose header claims more than `max_pixels` is refused before anything is allocated.
absl::StatusOr<Image> DecodeImage(std::string_view bytes, int64_t max_pixels = kDefaultMaxPixels);
absl::StatusOr<Field> DecodeField(std::string_view bytes, int64_t max_pixels = kDefaultMaxPixels);

// The same from a file. Errors name its path.
absl::StatusOr<Image> LoadImage(const std::filesystem::path& path,
                                int64_t max_pixels = kDefaultMaxPixels);
absl::StatusOr<Field> LoadField(const std::filesystem::path& path,
                                int64_t max_pixels = kDefaultMaxPixels);

}  // namespace facet

#endif  // FACET_IO_H_
