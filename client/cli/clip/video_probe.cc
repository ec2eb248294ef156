#include "client/cli/clip/video_probe.h"

#include <algorithm>
#include <climits>
#include <cstdlib>
#include <filesystem>
#include <map>
#include <system_error>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "client/cli/clip/ffmpeg.h"
#include "client/cli/console/user_terms.h"
#include "core/base/status.h"
#include "core/io/decode.h"

namespace facet {
namespace {

using Words = std::vector<std::string>;
using Answers = std::map<std::string, std::string>;

// Those that hold their own frames. A playlist would have FFmpeg open whatever it names.
constexpr char kContainers[] =
    "mov,matroska,avi,mpegts,mpeg,flv,asf,ogg,mxf,nut,dv,ivf,gif,yuv4mpegpipe";
constexpr char kBareStreams[] = "h264,hevc,m4v,mpegvideo,mjpeg";

absl::Status NoVideo(const std::string& path, const std::string& cause) {
  return BadInput(
      "UNSUPPORTED_FORMAT",
      absl::StrFormat("%s is not a whole video that facet reads (%s); give a video such "
                      "as MP4, MKV or AVI, a folder of frames, or two or more images",
                      path, cause));
}

// From such as "30000/1001" or "4:3". An unknown one is "0/0" or "N/A".
std::optional<double> RatioOf(const std::string& fraction) {
  const std::pair<std::string, std::string> parts = absl::StrSplit(fraction, absl::ByAnyChar("/:"));
  double above = 0;
  double below = 0;
  if (!absl::SimpleAtod(parts.first, &above) || !absl::SimpleAtod(parts.second, &below) ||
      above <= 0 || below <= 0) {
    return std::nullopt;
  }
  return above / below;
}

// 0 if it is unknown.
int WholeNumber(const std::string& text) {
  int number = 0;
  return absl::SimpleAtoi(text, &number) ? number : 0;
}

absl::Status CheckSize(const std::string& path, const std::string& width, const std::string& height,
                       int64_t max_pixels) {
  const absl::Status fits = CheckPixelLimit({WholeNumber(width), WholeNumber(height)}, max_pixels);
  return fits.ok() ? fits : About(path, InUserTerms(fits, FlagTerms({})));
}

// Where the stream and the file both have an answer, it is the stream's.
absl::StatusOr<Answers> Ask(const std::string& path, Words query, const Words& input,
                            int64_t max_pixels, const std::stop_token& interrupt) {
  query.insert(query.end(),
               {"-select_streams", kVideoStream, "-print_format", "default=noprint_wrappers=1"});
  query.insert(query.end(), input.begin(), input.end());
  FACET_ASSIGN_OR_RETURN(const std::unique_ptr<Ffmpeg> probe,
                         Ffmpeg::Start("ffprobe", std::move(query), interrupt));
  Answers answers;
  while (const std::optional<std::string> line = probe->ReadLine()) {
    const std::pair<std::string, std::string> answer = absl::StrSplit(*line, '=');
    if (answer.second != "N/A") answers.insert(answer);
  }
  if (interrupt.stop_requested()) return absl::CancelledError();
  const Ffmpeg::Ending ending = probe->Finish();
  // A decoder that refuses a size tells it nowhere else.
  constexpr std::string_view kTooLarge = "] Picture size ";
  if (const size_t at = ending.log.rfind(kTooLarge);
      at != std::string::npos && (!ending.succeeded || WholeNumber(answers["width"]) == 0)) {
    const Words words =
        absl::StrSplit(ending.log.substr(at + kTooLarge.size()) + "  ", absl::ByAnyChar("x "));
    FACET_RETURN_IF_ERROR(CheckSize(path, words[0], words[1], max_pixels));
  }
  if (ending.succeeded) return answers;
  return NoVideo(path, absl::StrContains(ending.log, "not on whitelist")
                           ? "it is a playlist, or another kind of file"
                           : "FFmpeg: " + ending.Cause());
}

}  // namespace

absl::StatusOr<VideoHeader> ProbeVideo(const std::string& path, int64_t max_pixels, bool count,
                                       const std::stop_token& interrupt) {
  // A path such as /dev/stdin would mean something else to a child.
  std::error_code ignored;
  const std::filesystem::path file = std::filesystem::canonical(path, ignored);
  if (!std::filesystem::is_regular_file(file, ignored))
    return NoVideo(path, "it is a pipe or a device");
  // Even ffprobe decodes a frame, however large. Decoders count their padding against the limit.
  const double room = std::min<double>(1.1 * static_cast<double>(max_pixels) + 1e6, INT_MAX);
  VideoHeader header = {
      .facts = {.name = path, .paths = {path}, .exact = count},
      .input = {"-max_pixels", absl::StrFormat("%.0f", room), "-protocol_whitelist", "file",
                "-format_whitelist", absl::StrCat(kContainers, ",", kBareStreams), "-i",
                Ffmpeg::Url(file)}};
  const std::string total = count ? "nb_read_frames" : "nb_frames";
  FACET_ASSIGN_OR_RETURN(
      Answers answers,
      Ask(path,
          {"-show_entries",
           "format=format_name,duration:stream_side_data=rotation:stream=codec_name,width,height,"
           "has_b_frames,sample_aspect_ratio,color_transfer,avg_frame_rate,r_frame_rate,duration," +
               total,
           count ? "-count_frames" : "-nocount_frames"},
          header.input, max_pixels, interrupt));
  if (!answers.contains("codec_name")) return NoVideo(path, "it has no moving picture");
  FACET_RETURN_IF_ERROR(CheckSize(path, answers["width"], answers["height"], max_pixels));

  Footage::Facts& facts = header.facts;
  if (const int frames = WholeNumber(answers[total]); frames > 0) facts.total = frames;
  facts.rate = RatioOf(answers["avg_frame_rate"]);
  if (!facts.rate) facts.rate = RatioOf(answers["r_frame_rate"]);
  facts.pixel_aspect = RatioOf(answers["sample_aspect_ratio"]).value_or(1);
  if (std::abs(WholeNumber(answers["rotation"])) % 180 == 90)
    facts.pixel_aspect = 1 / facts.pixel_aspect;
  header.container = answers["format_name"];
  header.codec = answers["codec_name"];
  header.timed =
      std::ranges::count(Words(absl::StrSplit(kBareStreams, ',')), header.container) == 0;
  header.indexed = header.container.starts_with("mov,");
  header.hdr =
      answers["color_transfer"] == "smpte2084" || answers["color_transfer"] == "arib-std-b67";
  header.delay = WholeNumber(answers["has_b_frames"]);
  if (double seconds = 0; absl::SimpleAtod(answers["duration"], &seconds))
    header.duration = seconds;
  return header;
}

}  // namespace facet
