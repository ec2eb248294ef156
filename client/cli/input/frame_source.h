// The chosen frames of a clip, one at a time, each with its time and, for stereo, its other view.

#ifndef FACET_CLIENT_CLI_INPUT_FRAME_SOURCE_H_
#define FACET_CLIENT_CLI_INPUT_FRAME_SOURCE_H_

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/input/footage.h"

namespace facet {

struct InputFile {
  std::string path;  // As typed, or a frame's name for messages. Empty if it was not given.
  std::string bytes;

  bool given() const { return !path.empty(); }
};

// --frames: a slice as in Python, except that it only runs forward.
struct FrameRange {
  bool CountsFromEnd() const { return start < 0 || end < 0; }
  // The same frames of a clip of this length, all counted from its start.
  FrameRange Resolved(int64_t total) const;
  // How many frames a resolved range takes from a clip of this length.
  int64_t CountIn(int64_t total) const;

  int64_t start = 0;
  int64_t end = INT64_MAX;
  int64_t step = 1;
};

struct ClipInput {
  std::vector<std::string> paths;  // A video, a folder or a TIFF of many pages; or the frames.
  std::string right;               // The right views, if they are apart.
  FrameRange range;
  std::string times;  // The path of --times.
  std::optional<double> fps;
  int64_t max_pixels = 0;  // A video with larger frames is refused from its header.
  RawCalibration calibration;
  std::array<std::string, 2> fields;  // The folders of --initial and its confidence, if given.
  bool flow = false;                  // The first frame then ends no step, and has no field.
};

struct ClipFrame {
  InputFile image;
  InputFile right;
  std::optional<double> time;
  std::array<InputFile, 2> fields;
};

// A frame's number is its place in the whole clip, where missing frames count too. Its index is its
// place among those that Next returns. Both count from 0.
class FrameSource {
 public:
  static absl::StatusOr<FrameSource> Open(const ClipInput& input, const std::stop_token& interrupt);

  // Nothing after the last. It passes over a frame of which a view is missing.
  absl::StatusOr<std::optional<ClipFrame>> Next(const WarningSink& warn);

  // For a frame that is still to come, the number that it will have if none is missing.
  int64_t NumberOf(int64_t index) const;
  std::string NameOf(int64_t index) const { return left_->Name(NumberOf(index)); }
  int64_t frames_read() const { return std::ssize(numbers_); }

  const Footage::Facts& facts() const { return left_->facts(); }
  bool has_right() const { return right_ != nullptr; }
  // All files that it reads.
  std::vector<std::string> paths() const;
  // These two are of the chosen frames. The rate is that at which to play them.
  std::optional<int64_t> count() const;
  std::optional<double> rate() const;

 private:
  explicit FrameSource(ClipInput input) : input_(std::move(input)) {}

  absl::Status OpenViews(const std::stop_token& interrupt);
  absl::Status PutInStep(const std::stop_token& interrupt);
  absl::Status CheckViews() const;
  absl::StatusOr<std::optional<ClipFrame>> Read(int64_t number, const WarningSink& warn);
  absl::Status OpenFields();
  bool HasFieldForEachFrame(const std::vector<std::string>& files) const;
  absl::Status ReadFields(int64_t number, ClipFrame& frame) const;
  absl::Status WrongTimeCount(const std::string& frames) const;

  ClipInput input_;
  FrameRange range_;  // Counted from the clip's start.
  std::vector<double> times_;
  std::array<std::vector<std::string>, 2> fields_;  // The files, in order.
  std::unique_ptr<Footage> left_;
  std::unique_ptr<Footage> right_;
  int lag_ = 0;                   // A frame's number in the right view, less that in the left.
  std::vector<int64_t> numbers_;  // By index.
  int64_t next_number_ = 0;
};

}  // namespace facet

#endif  // FACET_CLIENT_CLI_INPUT_FRAME_SOURCE_H_
