// What a run is to solve and write, and its steps. A pair or a batch's row is one step, and a clip
// is many. Session solves them, and StageStep turns each into files.

#ifndef FACET_CLIENT_CLI_RUN_JOB_H_
#define FACET_CLIENT_CLI_RUN_JOB_H_

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/input/frame_source.h"
#include "core/io/file.h"
#include "core/output/result_files.h"
#include "facet/client.h"

namespace facet {

inline constexpr char kReverseFolder[] = "reverse/";  // Where --both puts its second result.
inline constexpr char kPreviewFile[] = "preview.png";
inline constexpr char kLabelsFile[] = "labels.npy";
inline constexpr char kVideoFile[] = "overlay.mp4";

// All that is the same for each step.
struct CliJob {
  Problem problem = Problem::kDisparity;
  Options options;
  bool clip = false;
  InputFile mask;
  InputFile initial;  // In a clip, these two are folders.
  InputFile initial_confidence;
  std::optional<double> initial_scale;
  std::vector<InputFile> calibration;  // These four are for disparity.
  std::optional<LengthUnit> calibration_unit;
  std::optional<std::array<int, 2>> calibration_cameras;
  std::optional<StereoCamera> camera;  // In place of `calibration`.
  bool both = false;

  std::string output;
  FileChoice files;  // Its `only` is as typed, and after ResolveOnly has whole names.
  bool video = false;
  bool json = false;

  bool calibrated() const { return camera || !calibration.empty(); }
};

struct Step {
  InputFile first;
  InputFile second;  // If it is not given, the first holds both views side by side.
  Result result;
  std::optional<Result> reverse;  // With --both.

  // Covers both fields.
  ColorScale NeededScale() const;
};

// Reads the bytes of a file that was given. An error starts with the flag, if there is one.
absl::Status Load(InputFile& file, const std::string& flag = "",
                  size_t max_bytes = kMaxPictureBytes);

// Checks that the job's flags go together, and reads their files.
absl::Status Load(CliJob& job);

// The files that a run reads: those at `paths`, and the job's own.
InputSet InputsOf(const CliJob& job, std::vector<std::string> paths);

// The names of all files that the job may write for each step, and for a clip as a whole.
std::vector<std::string> StepNames(const CliJob& job);
std::vector<std::string> ClipNames(const CliJob& job);

// Turns each name in the jobs' --only, which they share, into that of a file that one can write.
absl::Status ResolveOnly(const std::vector<CliJob*>& jobs);

// The rasters that the wanted files are made from.
RasterChoice RastersFor(const CliJob& job);

// Adds the step's files to the folder, with its previews at `scale`. Returns notes for the user.
absl::StatusOr<std::vector<std::string>> StageStep(ResultFolder& folder, const CliJob& job,
                                                   const Step& step, ColorScale scale,
                                                   ColorScale report_scale,
                                                   const StepFolders& links = {});

// The picture of overlay.png.
absl::StatusOr<Raster<Rgb>> OverlayOf(const Step& step);

const char* FieldFile(Problem problem);

// Whether the job writes the field and the labels, from which a preview can be painted again.
bool CanRepaint(const CliJob& job);

// Adds the preview of `subfolder` to the folder again, at another scale.
absl::Status RepaintPreview(ResultFolder& folder, const std::string& subfolder, Problem problem,
                            ColorScale scale);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_RUN_JOB_H_
