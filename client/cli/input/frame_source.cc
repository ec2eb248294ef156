#include "client/cli/input/frame_source.h"

#include <algorithm>
#include <cmath>
#include <string_view>
#include <system_error>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "client/cli/input/text_lists.h"
#include "core/base/status.h"
#include "core/io/file.h"

namespace facet {
namespace {

absl::Status UnequalLengths(const Footage& shorter, const std::string& frames,
                            const Footage& longer, const std::string& more) {
  return BadInput("CLIP_LENGTH_MISMATCH",
                  "%s has %s, but %s has %s; give clips of one length, or choose frames that both "
                  "have with --frames",
                  shorter.facts().name, frames, longer.facts().name, more);
}

absl::Status CheckExists(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::exists(path, ignored) ? absl::OkStatus() : ReadFile(path).status();
}

}  // namespace

FileKind KindOf(const std::filesystem::path& path) {
  constexpr std::string_view kImages[] = {".bmp", ".jpeg", ".jpg", ".pgm",
                                          ".png", ".pnm",  ".ppm", ".webp"};
  constexpr std::string_view kVideos[] = {".avi",  ".h264", ".m4v", ".mkv", ".mov",  ".mp4",
                                          ".mpeg", ".mpg",  ".mts", ".ts",  ".webm", ".wmv"};
  if (std::error_code ignored; std::filesystem::is_directory(path, ignored))
    return FileKind::kFolder;
  const std::string extension = absl::AsciiStrToLower(path.extension().string());
  if (extension == ".tif" || extension == ".tiff") return FileKind::kTiff;
  if (std::ranges::count(kImages, extension) > 0) return FileKind::kOtherImage;
  return std::ranges::count(kVideos, extension) > 0 ? FileKind::kVideo : FileKind::kUnknown;
}

FrameRange FrameRange::Resolved(int64_t total) const {
  const auto place = [total](int64_t at) { return at < 0 ? std::max<int64_t>(total + at, 0) : at; };
  return {place(start), place(end), step};
}

int64_t FrameRange::CountIn(int64_t total) const {
  const int64_t span = std::min(end, total) - start;
  return span > 0 ? (span - 1) / step + 1 : 0;
}

absl::StatusOr<FrameSource> FrameSource::Open(const ClipInput& input,
                                              const std::stop_token& interrupt) {
  FrameSource source(input);
  // A typing error in the last path should not wait for the rest to be solved.
  for (const std::string& path : input.paths) FACET_RETURN_IF_ERROR(CheckExists(path));
  if (!input.times.empty()) {
    if (input.fps) return BadInput("USAGE", "--times and --fps both give the times; give only one");
    FACET_ASSIGN_OR_RETURN(source.times_, ReadTimes(input.times));
  }
  FACET_RETURN_IF_ERROR(source.OpenViews(interrupt));
  const int64_t total = source.facts().total.value_or(0);
  source.range_ = input.range.Resolved(total);
  FACET_RETURN_IF_ERROR(source.PutInStep(interrupt));
  source.next_number_ = source.range_.start;
  FACET_RETURN_IF_ERROR(source.CheckViews());
  FACET_RETURN_IF_ERROR(source.OpenFields());
  if (!input.times.empty() && std::ssize(source.times_) != total)
    return source.WrongTimeCount(Counted(total, "frame"));
  return source;
}

absl::Status FrameSource::OpenViews(const std::stop_token& interrupt) {
  const bool by_name = !input_.fps && times_.empty();
  if (input_.paths.size() > 1) {
    left_ = OpenImageList(input_.paths, by_name);
    return absl::OkStatus();
  }
  if (KindOf(input_.paths[0]) == FileKind::kFolder && KindOf(input_.right) == FileKind::kFolder) {
    FACET_ASSIGN_OR_RETURN(std::tie(left_, right_),
                           OpenImageFolders(input_.paths[0], input_.right, by_name));
    return absl::OkStatus();
  }
  const auto open = [&](const std::string& path) -> absl::StatusOr<std::unique_ptr<Footage>> {
    if (KindOf(path) == FileKind::kFolder) return OpenImageFolder(path, by_name);
    if (KindOf(path) == FileKind::kTiff) return OpenTiffPages(path);
    return OpenVideo(path,
                     {.max_pixels = input_.max_pixels,
                      .exact_total = input_.range.CountsFromEnd(),
                      .expected_total = std::ssize(times_),
                      .exact_numbers = !input_.right.empty() || !by_name},
                     interrupt);
  };
  FACET_ASSIGN_OR_RETURN(left_, open(input_.paths[0]));
  if (input_.right.empty()) return absl::OkStatus();
  FACET_RETURN_IF_ERROR(CheckExists(input_.right));
  FACET_ASSIGN_OR_RETURN(right_, open(input_.right));
  return absl::OkStatus();
}

absl::Status FrameSource::PutInStep(const std::stop_token& interrupt) {
  if (!right_ || !facts().rate || !right_->facts().rate) return absl::OkStatus();  // No two videos.
  const Footage::Facts& left = facts();
  const Footage::Facts& right = right_->facts();
  // Only a warning, since a header's rate can be wrong where the frames do pair up.
  if (std::abs(*left.rate / *right.rate - 1) >= 0.01) {
    Say(absl::StrFormat(
        "facet: warning: %s has %.4g frames a second, but %s has %.4g; frames are paired by their "
        "numbers, so convert both to one rate [UNEQUAL_RATES]",
        left.name, *left.rate, right.name, *right.rate));
    return absl::OkStatus();
  }
  // A video is read only forward, so the look ahead opens its own.
  const VideoNeeds needs = {.max_pixels = input_.max_pixels};
  FACET_ASSIGN_OR_RETURN(const auto lefts, OpenVideo(left.name, needs, interrupt));
  FACET_ASSIGN_OR_RETURN(const auto rights, OpenVideo(right.name, needs, interrupt));
  lag_ = FindLag(*lefts, *rights, range_.start, input_.calibration);
  if (lag_ == 0) return absl::OkStatus();
  Say(absl::StrFormat(
      "facet: warning: %s starts %s before %s; they are put in step, and frames without a partner "
      "are left out [VIDEOS_OUT_OF_STEP]",
      (lag_ > 0 ? right : left).name, Counted(std::abs(lag_), "frame"),
      (lag_ > 0 ? left : right).name));
  while (range_.start + lag_ < 0) range_.start += range_.step;
  return absl::OkStatus();
}

absl::Status FrameSource::CheckViews() const {
  if (!right_ || lag_ != 0) return absl::OkStatus();
  if (!facts().exact || !right_->facts().exact) return absl::OkStatus();
  const bool less = facts().total < right_->facts().total;
  const Footage& shorter = less ? *left_ : *right_;
  const Footage& longer = less ? *right_ : *left_;
  const int64_t few = shorter.facts().total.value_or(0);
  const int64_t many = longer.facts().total.value_or(0);
  const FrameRange of_few = input_.range.Resolved(few);
  const FrameRange of_many = input_.range.Resolved(many);
  if (of_few.start == of_many.start && of_few.CountIn(few) == of_many.CountIn(many))
    return absl::OkStatus();
  return UnequalLengths(shorter, Counted(few, "frame"), longer, absl::StrCat(many));
}

absl::Status FrameSource::OpenFields() {
  for (size_t i = 0; i < fields_.size(); ++i) {
    const std::string& dir = input_.fields[i];
    if (dir.empty()) continue;
    FACET_ASSIGN_OR_RETURN(fields_[i], FieldsIn(dir));
    const int64_t files = std::ssize(fields_[i]) + (input_.flow ? 1 : 0);
    if (!facts().exact || files == count() || HasFieldForEachFrame(fields_[i])) continue;
    return BadInput("CLIP_LENGTH_MISMATCH",
                    "%s has %s, but the clip has %s; give one for each step", dir,
                    Counted(fields_[i].size(), "field"),
                    Counted(count().value_or(0) - (input_.flow ? 1 : 0), "step"));
  }
  return absl::OkStatus();
}

// As opposed to one for each chosen frame. Flow between neighbours is of no use if frames are
// skipped.
bool FrameSource::HasFieldForEachFrame(const std::vector<std::string>& files) const {
  return std::ssize(files) + (input_.flow ? 1 : 0) == facts().total &&
         (!input_.flow || range_.step == 1);
}

absl::Status FrameSource::ReadFields(int64_t number, ClipFrame& frame) const {
  if (input_.flow && numbers_.empty()) return absl::OkStatus();
  for (size_t i = 0; i < fields_.size(); ++i) {
    if (fields_[i].empty()) continue;
    const size_t index =
        (HasFieldForEachFrame(fields_[i]) ? number : frames_read()) - (input_.flow ? 1 : 0);
    if (index >= fields_[i].size())
      return BadInput("CLIP_LENGTH_MISMATCH",
                      input_.fields[i] + " has too few fields; give one for each step");
    frame.fields[i].path = fields_[i][index];
    FACET_ASSIGN_OR_RETURN(frame.fields[i].bytes, ReadFile(fields_[i][index]));
  }
  return absl::OkStatus();
}

absl::Status FrameSource::WrongTimeCount(const std::string& frames) const {
  return BadInput("TIMES_COUNT_MISMATCH",
                  "--times: %s has %s, but %s has %s; give one for each frame of the whole clip, "
                  "also for those that --frames leaves out",
                  input_.times, Counted(times_.size(), "time"), facts().name, frames);
}

absl::StatusOr<std::optional<ClipFrame>> FrameSource::Read(int64_t number,
                                                           const WarningSink& warn) {
  FACET_ASSIGN_OR_RETURN(std::optional<Footage::Picture> left, left_->Read(number, warn));
  ClipFrame frame;
  if (right_) {
    FACET_ASSIGN_OR_RETURN(std::optional<Footage::Picture> right,
                           right_->Read(number + lag_, warn));
    if (left.has_value() != right.has_value()) {
      if (lag_ != 0) return std::nullopt;  // Videos that start apart also end apart.
      return UnequalLengths(left ? *right_ : *left_, Counted(numbers_.size(), "chosen frame"),
                            left ? *left_ : *right_, "more");
    }
    if (right) frame.right = {right_->Name(number + lag_), std::move(right->bytes)};
  }
  if (!left) return std::nullopt;
  frame.image = {left_->Name(number), std::move(left->bytes)};
  frame.time = input_.fps ? static_cast<double>(number) / *input_.fps : left->time;
  if (times_.empty()) return frame;
  if (number >= std::ssize(times_)) return WrongTimeCount("more frames");
  frame.time = times_[number];
  return frame;
}

absl::StatusOr<std::optional<ClipFrame>> FrameSource::Next(const WarningSink& warn) {
  while (next_number_ < range_.end) {
    const int64_t number = std::exchange(next_number_, next_number_ + range_.step);
    FACET_ASSIGN_OR_RETURN(std::optional<ClipFrame> frame, Read(number, warn));
    if (!frame) break;
    if (frame->image.bytes.empty() || (right_ && frame->right.bytes.empty())) continue;
    FACET_RETURN_IF_ERROR(ReadFields(number, *frame));
    numbers_.push_back(number);
    return frame;
  }
  return std::nullopt;
}

int64_t FrameSource::NumberOf(int64_t index) const {
  return index < frames_read() ? numbers_[index]
                               : next_number_ + (index - frames_read()) * range_.step;
}

std::vector<std::string> FrameSource::paths() const {
  std::vector<std::string> all = facts().paths;
  if (right_) all.insert(all.end(), right_->facts().paths.begin(), right_->facts().paths.end());
  for (const auto& files : fields_) all.insert(all.end(), files.begin(), files.end());
  if (!input_.times.empty()) all.push_back(input_.times);
  return all;
}

std::optional<int64_t> FrameSource::count() const {
  if (!facts().total) return std::nullopt;
  const std::optional<int64_t> partners = lag_ != 0 ? right_->facts().total : std::nullopt;
  return range_.CountIn(partners ? std::min(*facts().total, *partners - lag_) : *facts().total);
}

std::optional<double> FrameSource::rate() const {
  std::optional<double> rate = input_.fps ? input_.fps : facts().rate;
  if (times_.size() > 1)
    rate = static_cast<double>(times_.size() - 1) / (times_.back() - times_.front());
  if (rate) *rate /= static_cast<double>(range_.step);
  return rate;
}

}  // namespace facet
