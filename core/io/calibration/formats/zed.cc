// The SN*.conf of a Stereolabs ZED, which describes its raw views at each resolution.

#include <array>
#include <span>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "core/io/calibration/formats.h"
#include "core/io/calibration/parts.h"

namespace facet {
namespace {

struct Mode {
  const char* name;
  int width;
  int height;
};

constexpr Mode kModes[] = {{"4K", 3840, 2160},      {"QHDPLUS", 3200, 1800}, {"2K", 2208, 1242},
                           {"FHD1200", 1920, 1200}, {"FHD", 1920, 1080},     {"HD", 1280, 720},
                           {"SVGA", 960, 600},      {"VGA", 672, 376}};

bool IsZed(const Entries& file) { return file.Has("STEREO.Baseline"); }

std::string SectionOf(const char* side, const Mode& mode) {
  return absl::StrFormat("%s_CAM_%s.", side, mode.name);
}

absl::StatusOr<Mode> ChooseMode(const Entries& entries, const CalibrationHints& hints) {
  std::vector<Mode> modes;
  std::string sizes;
  for (const Mode& mode : kModes) {
    if (!entries.Has(SectionOf("LEFT", mode) + "fx")) continue;
    if (mode.width == hints.width && mode.height == hints.height) return mode;
    absl::StrAppendFormat(&sizes, "%s%dx%d", modes.empty() ? "" : " or ", mode.width, mode.height);
    modes.push_back(mode);
  }
  if (modes.empty()) {
    return BadInput("CALIBRATION_INCOMPLETE",
                    "there is no section such as [LEFT_CAM_HD]; give the whole calibration");
  }
  // No camera comes with a single mode. Such a file was made by hand, for a size of its own.
  if (modes.size() == 1) return Mode{modes[0].name, 0, 0};
  return BadInput(
      "CALIBRATION_SIZE_MISMATCH",
      absl::StrFormat("it is for views of %s, but these are %dx%d; give the camera's own "
                      "views, with `side_by_side` if one frame holds both",
                      sizes, hints.width, hints.height));
}

absl::StatusOr<RawCamera> ReadCamera(const Entries& entries, const char* side, const Mode& mode) {
  const std::string section = SectionOf(side, mode);
  FACET_ASSIGN_OR_RETURN(const auto intrinsics,
                         ReadEach(entries, section, {"fx", "fy", "cx", "cy"}));
  RawCamera camera = {.matrix = CameraMatrix(intrinsics)};
  // Newer cameras have a finer model, which holds for every mode.
  const std::string finer = std::string(side) + "_DISTO.";
  const std::string lens = entries.Has(finer + "k1") ? finer : section;
  camera.fisheye = entries.Has(lens + "k4") && !entries.Has(lens + "p1");
  if (camera.fisheye) {
    FACET_ASSIGN_OR_RETURN(camera.distortion, ReadEach(entries, lens, {"k1", "k2", "k3", "k4"}));
    return camera;
  }
  FACET_ASSIGN_OR_RETURN(camera.distortion, ReadEach(entries, lens, {"k1", "k2"}));
  for (const char* name : {"p1", "p2", "k3", "k4", "k5", "k6"}) {
    FACET_ASSIGN_OR_RETURN(camera.distortion.emplace_back(), entries.NumberOr(lens + name, 0));
  }
  return camera;
}

absl::StatusOr<Pose> ReadLeftToRight(const Entries& entries, const Mode& mode) {
  // Each of these is given for every mode, or once for all. The oldest files have no TY and TZ.
  std::vector<double> values;
  for (const char* name : {"RX", "CV", "RZ", "TY", "TZ"}) {
    const std::string shared = std::string("STEREO.") + name;
    const std::string own = shared + "_" + mode.name;
    const std::string_view chosen = entries.Choose({own, shared});
    FACET_ASSIGN_OR_RETURN(values.emplace_back(),
                           name[0] == 'T' ? entries.NumberOr(chosen, 0) : entries.Number(chosen));
  }
  FACET_ASSIGN_OR_RETURN(const double baseline, entries.Number("STEREO.Baseline"));
  FACET_ASSIGN_OR_RETURN(const auto rotation, RotationOfVector({values[0], values[1], values[2]}));
  return Pose{rotation, {-baseline, values[3], values[4]}};
}

absl::StatusOr<Calibration> ReadZed(std::span<const Entries> files, const CalibrationHints& hints) {
  const Entries entries = Merged(files);
  FACET_ASSIGN_OR_RETURN(const Mode mode, ChooseMode(entries, hints));
  FACET_ASSIGN_OR_RETURN(const RawCamera left, ReadCamera(entries, "LEFT", mode));
  FACET_ASSIGN_OR_RETURN(const RawCamera right, ReadCamera(entries, "RIGHT", mode));
  FACET_ASSIGN_OR_RETURN(const Pose pose, ReadLeftToRight(entries, mode));
  FACET_ASSIGN_OR_RETURN(Calibration calibration, DeriveCalibration(pose, {left, right}));
  calibration.width = mode.width;
  calibration.height = mode.height;
  return calibration;
}

}  // namespace

const CalibrationFormat kZedFormat = {"ZED", LengthUnit::kMillimeter, Syntax::kIni, IsZed, ReadZed};

}  // namespace facet
