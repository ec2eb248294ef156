// A TIFF file of many pages as a clip.

#ifndef FACET_CLIENT_CLI_CLIP_TIFF_FRAMES_H_
#define FACET_CLIENT_CLI_CLIP_TIFF_FRAMES_H_

#include <filesystem>
#include <memory>
#include <string>

#include "client/cli/clip/footage.h"

namespace facet {

bool HasTiffName(const std::filesystem::path& path);

// Thumbnails and masks are no pages. It is 0 for any other kind of file.
int64_t CountTiffPages(const std::string& path);

// Each page comes as a TIFF file of its own, without being decoded.
absl::StatusOr<std::unique_ptr<Footage>> OpenTiffPages(const std::string& path);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_CLIP_TIFF_FRAMES_H_
