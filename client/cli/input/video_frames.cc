// A video file as a clip: what ffprobe reads in its header, and the frames that FFmpeg decodes.

#include <algorithm>
#include <climits>
#include <cmath>
#include <cstdlib>
#include <map>
#include <set>
#include <sstream>
#include <string_view>
#include <system_error>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "client/cli/console/terminal.h"
#include "client/cli/input/ffmpeg.h"
#include "client/cli/input/footage.h"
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
constexpr char kVideoStream[] = "V:0";  // The first one that is not a cover picture.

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

absl::Status NoVideo(const std::string& path, const std::string& cause) {
  return BadInput("UNSUPPORTED_FORMAT",
                  "%s is not a whole video that facet reads (%s); give a video such "
                  "as MP4, MKV or AVI, a folder of frames, or two or more images",
                  path, cause);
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

// `count` decodes the whole file, for an exact total.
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
           "has_b_frames,sample_aspect_ratio,color_transfer,avg_frame_rate,r_frame_rate,duration,"
           "start_time," +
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
  if (double seconds = 0; absl::SimpleAtod(answers["start_time"], &seconds)) facts.start = seconds;
  facts.format = absl::StrCat(header.container, " ", header.codec, " ", header.delay);
  return header;
}

constexpr char kCorrupt[] = "corrupt data";
constexpr char kCure[] = "get a whole copy, or save what is left by converting it with ffmpeg";
// An interval of more than this many mean ones has room for a frame.
constexpr double kGap = 1.5;
// A frame that the decoder fails on would have been shown up to this many frames later.
constexpr int kReorder = 16;

// Such as "[h264 @ 0x55d0] [error] no frame!". There may be no source, or several.
struct LogLine {
  explicit LogLine(std::string_view line) : text(line) {
    for (size_t end = 0; level.empty() && text.starts_with('['); text.remove_prefix(end + 2)) {
      end = text.find("] ");
      if (end == std::string_view::npos) break;
      const std::string_view tag = text.substr(1, end - 1);
      const size_t address = tag.find(" @ ");
      (address == std::string_view::npos ? level : source) = tag.substr(0, address);
    }
  }

  std::string_view source;
  std::string_view level;
  std::string_view text;
};

bool Has(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

// From a record such as "n:   1 pts:    512 s:128x96 iskey:0".
std::string ValueOf(std::string_view record, const std::string& key) {
  const size_t at = record.find(" " + key + ":");
  if (at == std::string_view::npos) return "";
  record.remove_prefix(std::min(record.find_first_not_of(' ', at + key.size() + 2), record.size()));
  return std::string(record.substr(0, record.find(' ')));
}

// Each decoded frame's number and time, and which frames are lost, from FFmpeg's log.
//
// FFmpeg paints over damage and goes on. Its log is the one place where it tells of that, in step
// with the record that its filter `showinfo` gives of each frame.
class VideoTimeline {
 public:
  // FFmpeg must run these filters, and log at "repeat+level+info".
  static constexpr char kFilters[] = "settb=1/1000000000,showinfo=checksum=0";

  // With `exact_numbers`, a loss of frames that cannot be counted is an error.
  VideoTimeline(VideoHeader header, bool exact_numbers)
      : header_(std::move(header)), exact_numbers_(exact_numbers) {}

  // Takes the log's next line, and returns whether it is a frame's record. If that frame is whole,
  // the count grows by it and by those that were lost before it.
  absl::StatusOr<bool> Add(std::string_view line, const WarningSink& warn) {
    const LogLine log(line);
    if (Has(log.source, "showinfo")) {
      if (!log.text.starts_with("n:")) return false;
      FACET_RETURN_IF_ERROR(AddFrame(log.text, warn));
      return true;
    }
    if (log.source == "image2pipe")
      return false;                           // It dislikes equal times, but writes the frames.
    gaps_are_losses_ |= log.source == "asf";  // WMV's reader tells of a loss as mere information.
    // FFmpeg's flags for a corrupt packet or frame show nowhere but in a warning.
    const bool is_error = log.level == "error" || log.level == "fatal";
    if (is_error || (log.level == "warning" && Has(log.text, "corrupt")))
      AddComplaint(log.source, log.text, is_error);
    return false;
  }

  // Fails if the file is cut off. Else the count grows by the frames that were lost at its end.
  absl::Status End(bool succeeded, const WarningSink& warn) {
    // Past the end of a cut-off file comes no more than the broken frame and those held back.
    const bool ends_in_trouble = trouble_at_ && decoded_ - *trouble_at_ <= header_.delay + 1;
    const bool ends_early = !cause_.empty() && skipped_ == 0 && header_.timed &&
                            header_.duration > time_ - first_time_ + (1 + kGap) * MeanInterval();
    if (!succeeded || ends_in_trouble || ends_early) return Damaged("cut off or damaged", kCure);
    if (skipped_ > 0) {
      const int64_t passed =
          count_ > 0 ? std::llround((skipped_time_ - time_) / MeanInterval()) : 0;
      return CountLoss(std::max(skipped_, passed), warn);
    }
    if (header_.indexed) return absl::OkStatus();
    if (const int64_t total = header_.facts.total.value_or(0); has_losses_ && total > count_) {
      warn(
          absl::StrFormat("%s should have %d frames, so %d more are missing, and the numbers and "
                          "times after the damage are too low [FRAMES_MISSING]",
                          header_.facts.name, total, total - count_));
    } else if (!cause_.empty()) {
      warn(absl::StrFormat("%s is damaged (FFmpeg: %s); frames may be missing [FRAMES_MISSING]",
                           header_.facts.name, cause_));
    }
    return absl::OkStatus();
  }

  int64_t count() const { return count_; }
  // Of the last whole frame. Times rise, also where the file's own start anew.
  std::optional<double> time() const { return header_.timed ? std::optional(time_) : std::nullopt; }

 private:
  void AddComplaint(std::string_view source, std::string_view text, bool is_error) {
    bool damages_frame = !is_error && Has(text, "corrupt decoded frame");
    if (is_error && (source != header_.container || source == header_.codec)) {
      std::string kind(text);
      std::erase_if(kind, absl::ascii_isdigit);
      if (decoded_ == 0) habits_.insert(kind);
      damages_frame = !habits_.contains(kind);
    }
    if (!damages_frame && (source != header_.container || !header_.timed)) return;
    // The container's reader runs ahead of the decoder, so only a gap shows where it lost frames.
    gaps_are_losses_ |= !damages_frame && !header_.indexed;
    next_is_damaged_ |= damages_frame;
    // MPEG-TS flags a sound packet at each join.
    if (!damages_frame && header_.container == "mpegts") return;
    trouble_at_ = decoded_;
    if (cause_.empty()) cause_ = is_error ? text : kCorrupt;
  }

  absl::Status AddFrame(std::string_view record, const WarningSink& warn) {
    const double interval = MeanInterval();
    double time = time_;
    if (int64_t pts = 0; header_.timed && absl::SimpleAtoi(ValueOf(record, "pts"), &pts))
      time = static_cast<double>(pts) / 1e9 + shift_;
    const bool near_trouble =
        trouble_at_ && *trouble_at_ > 0 && decoded_ - *trouble_at_ <= kReorder;
    const bool gap =
        count_ > 0 && time - time_ > kGap * interval && (gaps_are_losses_ || near_trouble);
    if (gap && skipped_ == 0) trouble_at_ = decoded_;
    const bool after_loss = skipped_ > 0 || gap;
    ++decoded_;
    if (std::exchange(next_is_damaged_, false) || (after_loss && ValueOf(record, "iskey") != "1")) {
      ++skipped_;
      skipped_time_ = time;
      return absl::OkStatus();
    }
    if (after_loss) {
      const int64_t passed = count_ > 0 ? std::llround((time - time_) / interval) : 0;
      FACET_RETURN_IF_ERROR(CountLoss(std::max(skipped_, passed - 1), warn));
    }

    const std::string size = ValueOf(record, "s");
    if (size_.empty()) {
      size_ = size;
      first_time_ = time - static_cast<double>(count_) * interval;
    } else if (size != size_) {
      return BadInput("IMAGE_SIZE_MISMATCH",
                      "frame %d of %s is %s, but those before it are %s; cut the "
                      "video there, or convert it to one size with ffmpeg",
                      count_, header_.facts.name, size, size_);
    } else if (time < time_ - kGap * interval) {
      shift_ += time_ + interval - time;  // The file's times start anew.
      time = time_ + interval;
    }
    // A frame with no time of its own follows at the mean interval, as do those that it then
    // crowds.
    guessed_ = count_ > 0 && time <= time_ + (guessed_ ? interval / 2 : 0);
    time_ = guessed_ ? time_ + interval : time;
    ++count_;
    return absl::OkStatus();
  }

  absl::Status CountLoss(int64_t lost, const WarningSink& warn) {
    if (!header_.timed && exact_numbers_) {
      return Damaged(
          "damaged",
          "it has no times to show how many frames are lost, which two views, --fps and "
          "--times need to know; get a whole copy, or solve it up to there with --frames");
    }
    const std::string frames =
        lost == 1 ? absl::StrFormat("frame %d is", count_)
                  : absl::StrFormat("frames %d to %d are", count_, count_ + lost - 1);
    warn(absl::StrFormat("%s is damaged (FFmpeg: %s); %s missing%s [FRAMES_MISSING]",
                         header_.facts.name, cause_.empty() ? kCorrupt : cause_, frames,
                         header_.timed ? "" : ", and perhaps more"));
    count_ += lost;
    has_losses_ = true;
    skipped_ = 0;
    cause_.clear();
    return absl::OkStatus();
  }

  absl::Status Damaged(const char* how, const char* cure) const {
    return BadInput("FILE_DAMAGED", "%s is %s at frame %d (FFmpeg: %s); %s", header_.facts.name,
                    how, count_, cause_.empty() ? kCorrupt : cause_, cure);
  }

  double MeanInterval() const {
    return count_ > 1 && time_ > first_time_
               ? (time_ - first_time_) / static_cast<double>(count_ - 1)
               : 1 / header_.facts.rate.value_or(1);
  }

  const VideoHeader header_;
  const bool exact_numbers_;
  std::string size_;  // Of the first frame.
  int64_t decoded_ = 0;
  int64_t count_ = 0;
  double first_time_ = 0;
  double time_ = 0;
  bool guessed_ = false;  // Whether that time is.
  double shift_ = 0;      // From the file's times to the clip's.

  // The decoder's errors before the first frame. Many cameras cause a harmless one with each frame.
  std::set<std::string> habits_;
  std::string cause_;             // The first error that no loss has explained yet.
  bool gaps_are_losses_ = false;  // Else they are a varying rate.
  bool has_losses_ = false;
  bool next_is_damaged_ = false;
  int64_t skipped_ = 0;                // Since the last whole frame. They last until a key frame.
  double skipped_time_ = 0;            // Of the last of them.
  std::optional<int64_t> trouble_at_;  // How many frames were decoded before the latest.
};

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
