// --export video: the overlays of a clip as one MP4 file.

#ifndef FACET_CLIENT_CLI_CLIP_OVERLAY_VIDEO_H_
#define FACET_CLIENT_CLI_CLIP_OVERLAY_VIDEO_H_

#include <filesystem>
#include <memory>
#include <optional>

#include "absl/status/status.h"
#include "client/cli/clip/ffmpeg.h"
#include "client/cli/clip/frame_source.h"
#include "core/io/codecs/encode.h"
#include "core/output/result_folder.h"

namespace facet {

inline constexpr char kVideoFile[] = "overlay.mp4";

// The file appears only in Finish, and whole. The caller holds the folder's lock.
class OverlayVideo {
 public:
  OverlayVideo(const std::filesystem::path& dir, const InputSet& inputs) : folder_(dir, inputs) {}

  // It plays at the rate of the frames, and in their shape.
  absl::Status Start(const FrameSource& frames);
  absl::Status Add(const Raster<Rgb>& picture);
  // Does nothing if no picture was added, or if Add has failed.
  absl::Status Finish();

 private:
  absl::Status Failure(const Ffmpeg::Ending& ending) const;

  ResultFolder folder_;
  std::unique_ptr<Ffmpeg> encoder_;  // After the folder, so that it ends before its file is gone.
  bool has_pictures_ = false;
};

}  // namespace facet

#endif  // FACET_CLIENT_CLI_CLIP_OVERLAY_VIDEO_H_
