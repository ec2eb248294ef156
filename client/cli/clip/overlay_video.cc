#include "client/cli/clip/overlay_video.h"

#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "core/base/status.h"

namespace facet {
namespace {

constexpr double kDefaultRate = 10;

std::vector<std::string> EncoderArguments(const FrameSource& frames,
                                          const std::filesystem::path& file) {
  const double rate = frames.rate().value_or(kDefaultRate);
  const std::string shape = absl::StrFormat(",setsar=%.9f:max=1000", frames.facts().pixel_aspect);
  // Every player takes H.264 with halved colour planes, for which both sides must be even.
  // clang-format off
  return {"-xerror", "-f", "ppm_pipe", "-framerate", absl::StrFormat("%.9f", rate), "-i", "pipe:0",
          "-vf", "pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709,format=yuv420p" + shape,
          "-colorspace", "bt709", "-color_primaries", "bt709", "-color_trc", "bt709",
          "-c:v", "libx264", "-preset", "veryfast", "-crf", "18",
          "-movflags", "+faststart", "-f", "mp4", Ffmpeg::Url(file)};
  // clang-format on
}

}  // namespace

absl::Status OverlayVideo::Start(const FrameSource& frames) {
  FACET_RETURN_IF_ERROR(folder_.Check({kVideoFile}));
  FACET_ASSIGN_OR_RETURN(const std::filesystem::path file, folder_.Reserve(kVideoFile));
  FACET_ASSIGN_OR_RETURN(encoder_, Ffmpeg::Start("ffmpeg", EncoderArguments(frames, file)));
  return absl::OkStatus();
}

absl::Status OverlayVideo::Add(const Raster<Rgb>& picture) {
  static_assert(sizeof(Rgb) == 3);
  has_pictures_ =
      encoder_->Write(absl::StrFormat("P6\n%d %d\n255\n", picture.width(), picture.height())) &&
      encoder_->Write({reinterpret_cast<const char*>(picture.data()), 3 * picture.size()});
  return has_pictures_ ? absl::OkStatus() : Failure(encoder_->Finish());
}

absl::Status OverlayVideo::Finish() {
  if (!has_pictures_) return absl::OkStatus();
  // FFmpeg logs a failure to write the file's end, but may still exit with 0.
  const Ffmpeg::Ending ending = encoder_->Finish();
  return ending.succeeded && ending.log.empty() ? folder_.Amend() : Failure(ending);
}

absl::Status OverlayVideo::Failure(const Ffmpeg::Ending& ending) const {
  return Error(
      absl::StatusCode::kFailedPrecondition, "WRITE_FAILED",
      absl::StrFormat("cannot write %s (FFmpeg: %s); check that the disk has room and that "
                      "FFmpeg has libx264, or leave out --export video",
                      (folder_.dir() / kVideoFile).string(), ending.Cause()));
}

}  // namespace facet
