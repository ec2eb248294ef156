// Reading whole files.

#ifndef FACET_CORE_IO_FILE_H_
#define FACET_CORE_IO_FILE_H_

#include <cstddef>
#include <filesystem>
#include <string>

#include "absl/status/statusor.h"

namespace facet {

// Far above any real file, but they stop a long video or an endless device from filling the memory.
inline constexpr size_t kMaxPictureBytes = size_t{2} << 30;
inline constexpr size_t kMaxTextBytes = size_t{64} << 20;  // Lists, calibrations, keys and tokens.

// Pipes work too. A missing, unreadable, empty or too large file, or a folder, is an
// INVALID_ARGUMENT that names the path.
absl::StatusOr<std::string> ReadFile(const std::filesystem::path& path,
                                     size_t max_bytes = kMaxPictureBytes);

}  // namespace facet

#endif  // FACET_CORE_IO_FILE_H_
