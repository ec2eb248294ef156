// Each decoded frame's number and time, and which frames are lost, from FFmpeg's log.
//
// FFmpeg paints over damage and goes on. Its log is the one place where it tells of that, in step
// with the record that its filter `showinfo` gives of each frame.

#ifndef FACET_CLIENT_CLI_CLIP_VIDEO_TIMELINE_H_
#define FACET_CLIENT_CLI_CLIP_VIDEO_TIMELINE_H_

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>

#include "client/cli/clip/video_probe.h"

namespace facet {

class VideoTimeline {
 public:
  // FFmpeg must run these filters, and log at "repeat+level+info".
  static constexpr char kFilters[] = "settb=1/1000000000,showinfo=checksum=0";

  // With `exact_numbers`, a loss of frames that cannot be counted is an error.
  VideoTimeline(VideoHeader header, bool exact_numbers)
      : header_(std::move(header)), exact_numbers_(exact_numbers) {}

  // Takes the log's next line, and returns whether it is a frame's record. If that frame is whole,
  // the count grows by it and by those that were lost before it.
  absl::StatusOr<bool> Add(std::string_view line, const WarningSink& warn);
  // Fails if the file is cut off. Else the count grows by the frames that were lost at its end.
  absl::Status End(bool succeeded, const WarningSink& warn);

  int64_t count() const { return count_; }
  // Of the last whole frame. Times rise, also where the file's own start anew.
  std::optional<double> time() const { return header_.timed ? std::optional(time_) : std::nullopt; }

 private:
  void AddComplaint(std::string_view source, std::string_view text, bool is_error);
  absl::Status AddFrame(std::string_view record, const WarningSink& warn);
  absl::Status CountLoss(int64_t lost, const WarningSink& warn);
  absl::Status Damaged(const char* how, const char* cure) const;
  double MeanInterval() const;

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

}  // namespace facet

#endif  // FACET_CLIENT_CLI_CLIP_VIDEO_TIMELINE_H_
