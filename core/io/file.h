// Reading whole files.

#ifndef FACET_CORE_IO_FILE_H_
#define FACET_CORE_IO_FILE_H_

#include <filesystem>
#include <string>

#include "absl/status/statusor.h"

namespace facet {

// Pipes work too. A missing, unreadable or empty file, or a folder, is an INVALID_ARGUMENT that
// names the path.
absl::StatusOr<std::string> ReadFile(const std::filesystem::path& path);

}  // namespace facet

#endif  // FACET_CORE_IO_FILE_H_
