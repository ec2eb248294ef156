#include "client/cli/parsing/extras.h"

#include <algorithm>
#include <filesystem>
#include <iterator>
#include <utility>

#include "absl/strings/str_join.h"
#include "core/base/status.h"
#include "core/io/file.h"
#include "core/pipeline/presets.h"

namespace facet {

absl::Status InputFile::Read(const std::string& flag, size_t max_bytes) {
  if (!given()) return absl::OkStatus();
  absl::StatusOr<std::string> read = ReadFile(path, max_bytes);
  if (!read.ok()) return flag.empty() ? read.status() : About(flag, read.status());
  bytes = *std::move(read);
  return absl::OkStatus();
}

InputSet InputsOf(const Extras& extras, std::vector<std::string> paths) {
  paths.push_back(extras.mask.path);
  for (const InputFile& file : extras.calibration) paths.push_back(file.path);
  return InputSet(paths);
}

absl::Status LoadExtras(const Options& options, Extras& extras, bool clip) {
  if (extras.export_video && !clip) {
    return BadInput("USAGE",
                    "--export video is for a clip; give a video, a folder or more than "
                    "two frames, or leave video out");
  }
  if (extras.export_video && !FindsObjects(options)) {
    return BadInput("USAGE",
                    "--export video shows the objects, which this --preset does not find; choose "
                    "another, or leave video out");
  }
  if (extras.calibration_unit && extras.calibration.empty()) {
    return BadInput("USAGE", "--calibration-unit needs --calibration; add it, or leave both out");
  }
  if (extras.calibration_cameras && extras.calibration.empty()) {
    return BadInput("USAGE",
                    "--calibration-cameras needs --calibration; add it, or leave both out");
  }
  if (extras.camera && !extras.calibration.empty()) {
    return BadInput("USAGE", "--camera stands in for --calibration; give only one of them");
  }
  if (extras.export_mesh && !extras.calibrated()) {
    return BadInput("USAGE",
                    "--export mesh needs a stereo pair and its --calibration, since the mesh is in "
                    "metres; give these, or leave mesh out");
  }
  if (extras.both && options.reverse == true) {
    return BadInput("USAGE", "--both solves in both directions; leave out --reverse");
  }
  FACET_RETURN_IF_ERROR(extras.mask.Read("--mask"));
  for (InputFile& file : extras.calibration) {
    FACET_RETURN_IF_ERROR(file.Read("--calibration", kMaxTextBytes));
  }
  return absl::OkStatus();
}

absl::Status ResolveOnly(const std::set<std::string>& possible, Extras& extras) {
  std::set<std::string> names;
  for (const std::string& typed : extras.only) {
    std::vector<std::string> meant;
    std::ranges::copy_if(possible, std::back_inserter(meant), [&](const std::string& name) {
      return name == typed || std::filesystem::path(name).stem() == typed;
    });
    if (meant.empty()) {
      return BadInput("USAGE", "--only: this run cannot write " + typed + "; choose from " +
                                   absl::StrJoin(possible, ", "));
    }
    if (meant.size() > 1) {
      return BadInput("USAGE", "--only: " + typed + " may be " + absl::StrJoin(meant, " or ") +
                                   "; give the whole name");
    }
    names.insert(meant[0]);
  }
  extras.only = std::move(names);
  return absl::OkStatus();
}

}  // namespace facet
