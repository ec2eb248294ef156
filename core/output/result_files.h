// A result as a folder of files.

#ifndef FACET_CORE_OUTPUT_RESULT_FILES_H_
#define FACET_CORE_OUTPUT_RESULT_FILES_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/output/encoders.h"
#include "core/output/preview.h"
#include "core/output/result_folder.h"
#include "facet/result.h"

namespace facet {

// What a result's files need besides the result, and which of the optional ones to write.
struct FileChoice {
  std::optional<ColorScale> preview_scale;
  bool kitti = false;
  bool npy = false;
  bool mesh = false;
  bool map = false;
  bool report = false;
  std::set<std::string> only;  // Unless it is empty, no other files are written but regions.json.
  std::optional<ColorScale> report_scale;
  std::vector<std::string> input_names;  // For the report's title.
  StepFolders steps;                     // For the report's links.
  // Decodes the image in whose pixels the result is. It is called only if a file shows that image,
  // and without it there is no such file.
  std::function<absl::StatusOr<Image>()> picture;
  std::string subfolder;  // Empty, or such as "reverse/". It starts each written name.

  bool Wants(const std::string& name) const {
    return only.empty() || only.contains(name) || name == kRegionsFile;
  }
};

// What is known of a result before it is solved.
struct ResultKind {
  Problem problem = Problem::kDisparity;
  bool calibrated = false;
  bool rectified = false;
  std::optional<Preset> preset;
  bool in_clip = false;
};

// What a file is made from, besides the lists of regions and objects.
enum Source : uint8_t {
  kFromLabels = 1,
  kFromConfidence = 2,
  kFromOcclusion = 4,
  kFromDepth = 8,
  kFromPicture = 16,  // The rectified views, if there are any.
  kFromFlow = 32,     // That to the previous frame.
  kFromKinds = 64,
  kFromField = 128,
};

// Whether the ground and objects were looked for. The first release's server does not.
bool HasThings(const Result& result);

// The image in whose pixels the result is: its own rectified view, or else `choice.picture`, which
// goes into `decoded`.
absl::StatusOr<const Image*> FindPicture(const Result& result, const FileChoice& choice,
                                         Image& decoded);

// The names of all files that such a result may write, for ResultFolder::Check.
std::vector<std::string> ResultNames(const ResultKind& kind, const FileChoice& choice = {});

// The sources of those files, as bits. The others need not be fetched.
unsigned SourcesOf(const ResultKind& kind, const FileChoice& choice);

// Adds the result's files to the folder, for the caller to commit. Rasters that are empty get no
// file, and regions.json is the last to appear. Returns notes for the user, such as why a file that
// they may expect is missing.
absl::StatusOr<std::vector<std::string>> StageResult(ResultFolder& folder, const Result& result,
                                                     const FileChoice& choice = {});

}  // namespace facet

#endif  // FACET_CORE_OUTPUT_RESULT_FILES_H_
