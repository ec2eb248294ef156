#include "client/cli/clip/video_timeline.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "core/base/status.h"

namespace facet {
namespace {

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

}  // namespace

absl::StatusOr<bool> VideoTimeline::Add(std::string_view line, const WarningSink& warn) {
  const LogLine log(line);
  if (Has(log.source, "showinfo")) {
    if (!log.text.starts_with("n:")) return false;
    FACET_RETURN_IF_ERROR(AddFrame(log.text, warn));
    return true;
  }
  if (log.source == "image2pipe") return false;  // It dislikes equal times, but writes the frames.
  gaps_are_losses_ |= log.source == "asf";  // WMV's reader tells of a loss as mere information.
  // FFmpeg's flags for a corrupt packet or frame show nowhere but in a warning.
  const bool is_error = log.level == "error" || log.level == "fatal";
  if (is_error || (log.level == "warning" && Has(log.text, "corrupt")))
    AddComplaint(log.source, log.text, is_error);
  return false;
}

void VideoTimeline::AddComplaint(std::string_view source, std::string_view text, bool is_error) {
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

absl::Status VideoTimeline::AddFrame(std::string_view record, const WarningSink& warn) {
  const double interval = MeanInterval();
  double time = time_;
  if (int64_t pts = 0; header_.timed && absl::SimpleAtoi(ValueOf(record, "pts"), &pts))
    time = static_cast<double>(pts) / 1e9 + shift_;
  const bool near_trouble = trouble_at_ && *trouble_at_ > 0 && decoded_ - *trouble_at_ <= kReorder;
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
                    absl::StrFormat("frame %d of %s is %s, but those before it are %s; cut the "
                                    "video there, or convert it to one size with ffmpeg",
                                    count_, header_.facts.name, size, size_));
  } else if (time < time_ - kGap * interval) {
    shift_ += time_ + interval - time;  // The file's times start anew.
    time = time_ + interval;
  }
  // A frame with no time of its own follows at the mean interval, as do those that it then crowds.
  guessed_ = count_ > 0 && time <= time_ + (guessed_ ? interval / 2 : 0);
  time_ = guessed_ ? time_ + interval : time;
  ++count_;
  return absl::OkStatus();
}

absl::Status VideoTimeline::CountLoss(int64_t lost, const WarningSink& warn) {
  if (!header_.timed && exact_numbers_) {
    return Damaged("damaged",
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

absl::Status VideoTimeline::End(bool succeeded, const WarningSink& warn) {
  // Past the end of a cut-off file comes no more than the broken frame and those held back.
  const bool ends_in_trouble = trouble_at_ && decoded_ - *trouble_at_ <= header_.delay + 1;
  const bool ends_early = !cause_.empty() && skipped_ == 0 && header_.timed &&
                          header_.duration > time_ - first_time_ + (1 + kGap) * MeanInterval();
  if (!succeeded || ends_in_trouble || ends_early) return Damaged("cut off or damaged", kCure);
  if (skipped_ > 0) {
    const int64_t passed = count_ > 0 ? std::llround((skipped_time_ - time_) / MeanInterval()) : 0;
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

absl::Status VideoTimeline::Damaged(const char* how, const char* cure) const {
  return BadInput("FILE_DAMAGED",
                  absl::StrFormat("%s is %s at frame %d (FFmpeg: %s); %s", header_.facts.name, how,
                                  count_, cause_.empty() ? kCorrupt : cause_, cure));
}

double VideoTimeline::MeanInterval() const {
  return count_ > 1 && time_ > first_time_ ? (time_ - first_time_) / static_cast<double>(count_ - 1)
                                           : 1 / header_.facts.rate.value_or(1);
}

}  // namespace facet
