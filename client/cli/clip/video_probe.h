// What a video's header says, as ffprobe reads it.

#ifndef FACET_CLIENT_CLI_CLIP_VIDEO_PROBE_H_
#define FACET_CLIENT_CLI_CLIP_VIDEO_PROBE_H_

#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "client/cli/clip/footage.h"

namespace facet {

inline constexpr char kVideoStream[] = "V:0";  // The first one that is not a cover picture.

struct VideoHeader {
  Footage::Facts facts;
  std::vector<std::string> input;  // The arguments with which FFmpeg opens it.
  std::string container;           // These two are FFmpeg's names.
  std::string codec;
  bool timed = false;    // A bare stream is not, though FFmpeg makes up times for it.
  bool indexed = false;  // Its reader finds each frame by an index, and so never loses one.
  bool hdr = false;
  int delay = 0;  // How many frames the decoder holds back, to put them in order.
  std::optional<double> duration;
};

// `count` decodes the whole file, for an exact total.
absl::StatusOr<VideoHeader> ProbeVideo(const std::string& path, int64_t max_pixels, bool count,
                                       const std::stop_token& interrupt);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_CLIP_VIDEO_PROBE_H_
