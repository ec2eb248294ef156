#include "client/cli/clip/video_frames.h"

#include <algorithm>
#include <sstream>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/cli/clip/ffmpeg.h"
#include "client/cli/clip/video_probe.h"
#include "client/cli/clip/video_timeline.h"
#include "core/base/status.h"

namespace facet {
namespace {

std::vector<std::string> DecoderArguments(const VideoHeader& header) {
  std::string filters = VideoTimeline::kFilters;
  if (header.hdr) {
    // HDR's reference white, 203 nits, becomes white, and what is brighter is eased in.
    filters +=
        ",zscale=min=2020_ncl:pin=2020:t=linear:npl=203,format=gbrpf32le,zscale=p=709,"
        "tonemap=mobius:desat=0,zscale=t=709,format=gbrp16le";
  }
  // One thread keeps the log in step with the frames, so that damage costs the same ones on any
  // machine. sortdts reads an AVI by its index, which keeps the times after a loss. The scaler's
  // flags give the same colours on any CPU.
  // clang-format off
  std::vector<std::string> words = {"-nostdin", "-hide_banner", "-nostats", "-loglevel",
      "repeat+level+info", "-threads", "1", "-fflags", "+sortdts"};
  words.insert(words.end(), header.input.begin(), header.input.end());
  words.insert(words.end(), {"-map", absl::StrCat("0:", kVideoStream), "-vf", filters,
      "-fps_mode", "passthrough",
      "-sws_flags", "bicubic+accurate_rnd+full_chroma_int+bitexact",
      "-c:v", "ppm", "-f", "image2pipe", "pipe:1"});
  // clang-format on
  return words;
}

// One PPM file from a stream of them, whose headers FFmpeg writes as three lines.
std::optional<std::string> ReadPpm(Ffmpeg& decoder) {
  std::string file;
  for (int i = 0; i < 3; ++i) absl::StrAppend(&file, decoder.ReadLine().value_or(""), "\n");
  std::string magic;
  size_t width = 0;
  size_t height = 0;
  int white = 0;
  if (!(std::istringstream(file) >> magic >> width >> height >> white)) return std::nullopt;
  const size_t header = file.size();
  file.resize(header + width * height * (white > 255 ? 6 : 3));
  if (!decoder.Read(&file[header], file.size() - header)) return std::nullopt;
  return file;
}

class VideoFrames : public Footage {
 public:
  VideoFrames(const VideoHeader& header, bool exact_numbers, std::unique_ptr<Ffmpeg> decoder,
              std::stop_token interrupt)
      : Footage(header.facts),
        timeline_(header, exact_numbers),
        decoder_(std::move(decoder)),
        interrupt_(std::move(interrupt)) {}

  // It decodes the frames on the way, since seeking goes by time and can miss the number.
  absl::StatusOr<std::optional<Picture>> Read(int64_t number, const WarningSink& warn) override {
    while (decoder_ && timeline_.count() <= number) FACET_RETURN_IF_ERROR(Decode(warn));
    if (timeline_.count() <= number) return std::nullopt;
    return decoder_ && timeline_.count() == number + 1 ? std::move(newest_) : Picture();
  }

  std::string Name(int64_t number) const override {
    return absl::StrCat("frame ", number, " of ", facts().name);
  }

 private:
  absl::Status Decode(const WarningSink& warn) {
    std::optional<std::string> file = ReadPpm(*decoder_);
    if (interrupt_.stop_requested()) return absl::CancelledError();
    const bool succeeded = !file && decoder_->Finish().succeeded;
    // FFmpeg logs a frame before it writes it.
    while (const std::optional<std::string> line = decoder_->TakeLogLine()) {
      FACET_ASSIGN_OR_RETURN(const bool is_frame, timeline_.Add(*line, warn));
      if (!is_frame || !file) continue;
      newest_ = {*std::move(file), timeline_.time()};  // If it is not whole, the count stays.
      return absl::OkStatus();
    }
    decoder_ = nullptr;
    return timeline_.End(succeeded, warn);
  }

  VideoTimeline timeline_;
  std::unique_ptr<Ffmpeg> decoder_;  // Null after the last frame.
  const std::stop_token interrupt_;
  Picture newest_;
};

}  // namespace

bool HasVideoName(const std::filesystem::path& path) {
  constexpr std::string_view kExtensions[] = {".avi",  ".h264", ".m4v", ".mkv", ".mov",  ".mp4",
                                              ".mpeg", ".mpg",  ".mts", ".ts",  ".webm", ".wmv"};
  return std::ranges::count(kExtensions, absl::AsciiStrToLower(path.extension().string())) > 0;
}

absl::StatusOr<std::unique_ptr<Footage>> OpenVideo(const std::string& path, const VideoNeeds& needs,
                                                   const std::stop_token& interrupt) {
  FACET_ASSIGN_OR_RETURN(VideoHeader header,
                         ProbeVideo(path, needs.max_pixels, /*count=*/false, interrupt));
  if (needs.exact_total ||
      (needs.expected_total > 0 && header.facts.total != needs.expected_total)) {
    FACET_ASSIGN_OR_RETURN(header, ProbeVideo(path, needs.max_pixels, /*count=*/true, interrupt));
  }
  FACET_ASSIGN_OR_RETURN(std::unique_ptr<Ffmpeg> decoder,
                         Ffmpeg::Start("ffmpeg", DecoderArguments(header), interrupt));
  return std::make_unique<VideoFrames>(header, needs.exact_numbers, std::move(decoder), interrupt);
}

}  // namespace facet
