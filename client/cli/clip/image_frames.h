// Clips that have an image file for each frame.

#ifndef FACET_CLIENT_CLI_CLIP_IMAGE_FRAMES_H_
#define FACET_CLIENT_CLI_CLIP_IMAGE_FRAMES_H_

#include <filesystem>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "client/cli/clip/footage.h"

namespace facet {

// Whether its extension is that of a format that facet reads.
bool HasImageName(const std::filesystem::path& path);

// With `timed`, names that are all times give the frames theirs.

// In the given order, unless that is a shell's, with frame10 before frame2: then it says so, and
// takes the order of the numbers.
std::unique_ptr<Footage> OpenImageList(std::vector<std::string> paths, bool timed);

// The folder's images that are not hidden, in the order of their numbers.
absl::StatusOr<std::unique_ptr<Footage>> OpenImageFolder(const std::string& dir, bool timed);

// If most of their names agree, a name has one number in both, and is missing where it is not.
absl::StatusOr<std::pair<std::unique_ptr<Footage>, std::unique_ptr<Footage>>> OpenImageFolders(
    const std::string& left, const std::string& right, bool timed);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_CLIP_IMAGE_FRAMES_H_
