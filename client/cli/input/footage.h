// One camera's pictures, whatever holds them. A frame's number is its place among them, from 0.

#ifndef FACET_CLIENT_CLI_INPUT_FOOTAGE_H_
#define FACET_CLIENT_CLI_INPUT_FOOTAGE_H_

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "client/cli/console/terminal.h"
#include "facet/calibration.h"

namespace facet {

class Footage {
 public:
  struct Facts {
    std::string name;                // For messages.
    std::vector<std::string> paths;  // The files that it reads.
    std::optional<int64_t> total;
    bool exact = true;            // A video's header may be a few frames off.
    std::optional<double> rate;   // The frames a second that a video states. It gives no times.
    double pixel_aspect = 1;      // A pixel's width over its height.
    std::optional<double> start;  // A video's first time stamp, in seconds.
    std::string format;           // Each delays that in its own way.
  };

  struct Picture {
    std::string bytes;           // An image file. Empty if the frame is missing.
    std::optional<double> time;  // In seconds.
  };

  virtual ~Footage() = default;

  // Nothing past the end. Each call asks for a later frame than the one before.
  virtual absl::StatusOr<std::optional<Picture>> Read(int64_t number, const WarningSink& warn) = 0;
  virtual std::string Name(int64_t number) const {
    return absl::StrCat("frame ", number, " of ", facts_.name);
  }

  const Facts& facts() const { return facts_; }

 protected:
  explicit Footage(Facts facts) : facts_(std::move(facts)) {}

 private:
  const Facts facts_;
};

enum class FileKind : uint8_t { kFolder, kVideo, kTiff, kOtherImage, kUnknown };

// That of a file goes by its extension.
FileKind KindOf(const std::filesystem::path& path);

// image_frames.cc: a file for each frame. With `timed`, names that are all times give the frames
// theirs.

// In the given order, unless that is a shell's, with frame10 before frame2: then it says so, and
// takes the order of the numbers.
std::unique_ptr<Footage> OpenImageList(std::vector<std::string> paths, bool timed);

// The folder's images that are not hidden, in the order of their numbers.
absl::StatusOr<std::unique_ptr<Footage>> OpenImageFolder(const std::string& dir, bool timed);

// If most of their names agree, a name has one number in both, and is missing where it is not.
absl::StatusOr<std::pair<std::unique_ptr<Footage>, std::unique_ptr<Footage>>> OpenImageFolders(
    const std::string& left, const std::string& right, bool timed);

// The same order for the files of --initial: the arrays, or if there are none, the images.
absl::StatusOr<std::vector<std::string>> FieldsIn(const std::string& dir);

// tiff_frames.cc: a TIFF file of many pages.

// Thumbnails and masks are no pages. It is 0 for any other kind of file.
int64_t CountTiffPages(const std::string& path);

// Each page comes as a TIFF file of its own, without being decoded.
absl::StatusOr<std::unique_ptr<Footage>> OpenTiffPages(const std::string& path);

// video_frames.cc: a video file.

struct VideoNeeds {
  int64_t max_pixels = 0;
  // The frames are counted, at the cost of decoding them all once more, if the first is set or the
  // second is neither 0 nor what the header says.
  bool exact_total = false;
  int64_t expected_total = 0;
  bool exact_numbers = false;  // A loss of frames that cannot be counted is then an error.
};

// Each whole frame of the file comes once, upright, in ordinary colours, and with 16 bits if it has
// more than 8. FFmpeg decodes the next one while the caller works.
absl::StatusOr<std::unique_ptr<Footage>> OpenVideo(const std::string& path, const VideoNeeds& needs,
                                                   const std::stop_token& interrupt);

// video_lag.cc: by how many frames the two videos of a stereo camera start apart.

// What rectifies raw views. It has no files for views that need none.
struct RawCalibration {
  std::vector<std::string_view> files;
  CalibrationHints hints;
};

// The left video's frame n shows the moment of the right one's frame n + lag. It reads a few frames
// around `start`, and leaves what is wrong with them for the solve to tell.
int FindLag(Footage& left, Footage& right, int64_t start, RawCalibration calibration);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_INPUT_FOOTAGE_H_
