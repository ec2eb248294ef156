// A video file as a clip.

#ifndef FACET_CLIENT_CLI_CLIP_VIDEO_FRAMES_H_
#define FACET_CLIENT_CLI_CLIP_VIDEO_FRAMES_H_

#include <filesystem>
#include <memory>
#include <stop_token>
#include <string>

#include "client/cli/clip/footage.h"

namespace facet {

// Whether its extension is a usual one for video.
bool HasVideoName(const std::filesystem::path& path);

struct VideoNeeds {
  int64_t max_pixels = 0;
  // The frames are counted, at the cost of decoding them all once more, if the first is set or the
  // second is neither 0 nor what the header says.
  bool exact_total = false;
  int64_t expected_total = 0;
  bool exact_numbers = false;  // A loss of frames that cannot be counted is then an error.
};

// Each whole frame of the file comes once, upright, in ordinary colours, and with 16 bits if it has
// more than 8. FFmpeg decodes the next one while the caller works.
absl::StatusOr<std::unique_ptr<Footage>> OpenVideo(const std::string& path, const VideoNeeds& needs,
                                                   const std::stop_token& interrupt);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_CLIP_VIDEO_FRAMES_H_
