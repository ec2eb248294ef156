// What a pair can be given and asked for besides the options. A batch has one set for all pairs.

#ifndef FACET_CLIENT_CLI_PARSING_EXTRAS_H_
#define FACET_CLIENT_CLI_PARSING_EXTRAS_H_

#include <array>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "core/io/file.h"
#include "core/output/result_folder.h"
#include "facet/calibration.h"
#include "facet/options.h"

namespace facet {

struct InputFile {
  std::string path;  // As typed. Empty if it was not given.
  std::string bytes;

  bool given() const { return !path.empty(); }
  // Reads the bytes, if it was given. An error starts with the flag, if there is one.
  absl::Status Read(const std::string& flag = "", size_t max_bytes = kMaxPictureBytes);
};

struct Extras {
  InputFile mask;
  std::vector<InputFile> calibration;  // For disparity.
  std::optional<LengthUnit> calibration_unit;
  std::optional<std::array<int, 2>> calibration_cameras;
  std::optional<StereoCamera> camera;  // In place of `calibration`.
  bool both = false;
  bool export_kitti = false;
  bool export_npy = false;
  bool export_mesh = false;
  bool export_video = false;  // For a clip.
  bool report = false;
  std::set<std::string> only;  // As typed, and after ResolveOnly whole names. Empty means all.

  bool calibrated() const { return camera || !calibration.empty(); }
  bool Wants(const std::string& file) const { return only.empty() || only.contains(file); }
};

// The files that a run reads: those at `paths`, and the extras' own.
InputSet InputsOf(const Extras& extras, std::vector<std::string> paths);

// Checks that the flags go together, and reads their files.
absl::Status LoadExtras(const Options& options, Extras& extras, bool clip = false);

// Turns each name in `extras.only` into that of one of the files that the run can write.
absl::Status ResolveOnly(const std::set<std::string>& possible, Extras& extras);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_PARSING_EXTRAS_H_
