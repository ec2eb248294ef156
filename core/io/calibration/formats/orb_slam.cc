// The settings of ORB-SLAM2 and ORB-SLAM3 for a stereo camera.

#include <array>
#include <cmath>
#include <span>
#include <string>

#include "absl/strings/str_format.h"
#include "core/io/calibration/formats.h"
#include "core/io/calibration/parts.h"

namespace facet {
namespace {

std::string LeftPrefix(const Entries& file) {
  return file.Has("Camera1.fx") ? "Camera1." : "Camera.";
}

bool IsOrbSlam(const Entries& file) { return file.Has(LeftPrefix(file) + "fx"); }

absl::StatusOr<RawCamera> ReadCamera(const Entries& entries, const std::string& prefix) {
  FACET_ASSIGN_OR_RETURN(const std::string type, entries.Text("Camera.type"));
  FACET_ASSIGN_OR_RETURN(const auto intrinsics,
                         ReadEach(entries, prefix, {"fx", "fy", "cx", "cy"}));
  RawCamera camera = {.matrix = CameraMatrix(intrinsics),
                      .fisheye = IsAnyOf(type, {"KannalaBrandt8"})};
  if (camera.fisheye) {
    FACET_ASSIGN_OR_RETURN(camera.distortion, ReadEach(entries, prefix, {"k1", "k2", "k3", "k4"}));
  } else if (!IsAnyOf(type, {"PinHole"})) {
    return BadInput(
        "CALIBRATION_UNSUPPORTED",
        absl::StrFormat("Camera.type is \"%s\"; give PinHole, KannalaBrandt8 or Rectified",
                        Excerpt(type)));
  } else if (entries.Has(prefix + "k1")) {
    FACET_ASSIGN_OR_RETURN(camera.distortion, ReadEach(entries, prefix, {"k1", "k2", "p1", "p2"}));
    FACET_ASSIGN_OR_RETURN(camera.distortion.emplace_back(), entries.NumberOr(prefix + "k3", 0));
  }
  return camera;
}

// Two raw cameras, and the pose of the right one in the frame of the left.
absl::StatusOr<Calibration> ReadRaw(const Entries& entries) {
  FACET_ASSIGN_OR_RETURN(const RawCamera left, ReadCamera(entries, LeftPrefix(entries)));
  FACET_ASSIGN_OR_RETURN(const RawCamera right, ReadCamera(entries, "Camera2."));
  FACET_ASSIGN_OR_RETURN(const Pose pose,
                         ReadPose(entries, std::string(entries.Choose({"Stereo.T_c1_c2", "Tlr"}))));
  return DeriveCalibration(Inverse(pose), {left, right});
}

// A rectified camera, and perhaps the raw ones behind it.
absl::StatusOr<Calibration> ReadRectified(const Entries& entries) {
  FACET_ASSIGN_OR_RETURN(const auto k,
                         ReadEach(entries, LeftPrefix(entries), {"fx", "fy", "cx", "cy"}));
  const std::string_view name = entries.Choose({"Stereo.b", "Camera.bf"});
  FACET_ASSIGN_OR_RETURN(const double length, entries.Number(name));
  Calibration calibration = {
      .rectified = {k[0], k[1], k[2], k[3], name == "Stereo.b" ? length : length / k[0]}};
  if (!entries.Has("LEFT.K")) return calibration;
  FACET_ASSIGN_OR_RETURN(calibration.rectified, ReadProjections(entries, "LEFT.P", "RIGHT.P"));
  std::array<RawCamera, 2>& raw = calibration.raw.emplace();
  for (const int side : {0, 1}) {
    const std::string prefix = side == 0 ? "LEFT." : "RIGHT.";
    FACET_ASSIGN_OR_RETURN(raw[side], ReadLens(entries, prefix + "K", prefix + "D"));
    FACET_ASSIGN_OR_RETURN(raw[side].rotation, entries.Array<9>(prefix + "R"));
  }
  return calibration;
}

absl::StatusOr<Calibration> ReadOrbSlam(std::span<const Entries> files,
                                        const CalibrationHints& hints) {
  const Entries entries = Merged(files);
  const bool raw = entries.Has("Camera2.fx") &&
                   !IsAnyOf(entries.Text("Camera.type").value_or(""), {"Rectified"});
  FACET_ASSIGN_OR_RETURN(Calibration calibration, raw ? ReadRaw(entries) : ReadRectified(entries));
  FACET_ASSIGN_OR_RETURN(const double width, entries.NumberOr("Camera.width", 0));
  FACET_ASSIGN_OR_RETURN(const double height, entries.NumberOr("Camera.height", 0));
  FACET_RETURN_IF_ERROR(SetSize(width, height, calibration));
  // ORB-SLAM needs the size of rectified views only for its window, so its own files state one size
  // for drives that were cropped a little differently.
  const auto near = [](double stated, int real) { return std::abs(stated - real) < 0.02 * stated; };
  if (!calibration.raw && near(width, hints.width) && near(height, hints.height))
    FACET_RETURN_IF_ERROR(SetSize(hints.width, hints.height, calibration));
  return calibration;
}

}  // namespace

const CalibrationFormat kOrbSlamFormat = {"ORB-SLAM", LengthUnit::kMeter, Syntax::kTree, IsOrbSlam,
                                          ReadOrbSlam};

}  // namespace facet
