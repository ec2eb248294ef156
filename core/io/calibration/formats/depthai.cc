// The JSON of DepthAI's eepromToJsonFile. Its cameraData is a list of [socket, camera], and each
// camera has its pose towards another one, so that they form a tree.

#include <algorithm>
#include <array>
#include <span>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "core/io/calibration/formats.h"
#include "core/io/calibration/parts.h"

namespace facet {
namespace {

constexpr int kMostSockets = 16;

bool IsDepthAi(const Entries& file) { return file.Has("cameraData"); }

// What the names of that camera's entries start with.
absl::StatusOr<std::string> PrefixOf(const Entries& entries, double socket) {
  FACET_ASSIGN_OR_RETURN(const std::vector<double> sockets, entries.Numbers("cameraData"));
  const auto found = std::ranges::find(sockets, socket);
  if (found != sockets.end()) return absl::StrFormat("cameraData.%d.1.", found - sockets.begin());
  return BadInput("CALIBRATION_INCOMPLETE",
                  absl::StrFormat("there is no camera on socket %g; name the sockets of a stereo "
                                  "pair in `calibration_cameras`",
                                  socket));
}

// The pose that takes points from one camera to another, which is nearer to the root.
absl::StatusOr<Pose> ReadChain(const Entries& entries, double from, double to) {
  Pose chain;
  for (int i = 0; i < kMostSockets && from >= 0 && from != to; ++i) {
    FACET_ASSIGN_OR_RETURN(std::string prefix, PrefixOf(entries, from));
    prefix += "extrinsics.";
    FACET_ASSIGN_OR_RETURN(from, entries.Number(prefix + "toCameraSocket"));
    if (from < 0) break;
    FACET_ASSIGN_OR_RETURN(const auto rotation, entries.Array<9>(prefix + "rotationMatrix"));
    FACET_ASSIGN_OR_RETURN(const auto t,
                           ReadEach(entries, prefix + "translation.", {"x", "y", "z"}));
    chain = Pose{rotation, {t[0], t[1], t[2]}} * chain;
  }
  if (from == to) return chain;
  return BadInput("CALIBRATION_INCOMPLETE",
                  "no extrinsics link the two cameras; calibrate them together");
}

absl::StatusOr<Pose> ReadLeftToRight(const Entries& entries, double left, double right) {
  if (const auto backward = ReadChain(entries, right, left); backward.ok())
    return Inverse(*backward);
  absl::StatusOr<Pose> forward = ReadChain(entries, left, right);
  for (int third = 0; third < kMostSockets && !forward.ok(); ++third) {
    const absl::StatusOr<Pose> from_left = ReadChain(entries, left, third);
    const absl::StatusOr<Pose> from_right = ReadChain(entries, right, third);
    if (from_left.ok() && from_right.ok()) return Inverse(*from_right) * *from_left;
  }
  return forward;
}

// Also sets the size in `sized`: that of the images if the sensor can give it, and else its own.
absl::StatusOr<RawCamera> ReadCamera(const Entries& entries, double socket,
                                     const CalibrationHints& hints, Calibration& sized) {
  FACET_ASSIGN_OR_RETURN(const std::string prefix, PrefixOf(entries, socket));
  FACET_ASSIGN_OR_RETURN(RawCamera camera,
                         ReadLens(entries, prefix + "intrinsicMatrix", prefix + "distortionCoeff"));
  FACET_ASSIGN_OR_RETURN(const double type, entries.NumberOr(prefix + "cameraType", 0));
  if (type != 0 && type != 1) {
    return BadInput(
        "CALIBRATION_UNSUPPORTED",
        absl::StrFormat("cameraType is %g; calibrate with the perspective or the fisheye model",
                        type));
  }
  camera.fisheye = type == 1;
  if (camera.fisheye && camera.distortion.size() > 4) camera.distortion.resize(4);

  FACET_ASSIGN_OR_RETURN(const auto size, ReadEach(entries, prefix, {"width", "height"}));
  FACET_RETURN_IF_ERROR(SetSize(size[0], size[1], sized));
  // A smaller mode shrinks the whole width, and cuts rows evenly from the top and the bottom.
  if (hints.width <= 0 || hints.width > size[0]) return camera;
  const double scale = hints.width / size[0];
  const double cut_rows = size[1] * scale - hints.height;
  if (cut_rows <= -1) return camera;
  for (double& value : std::span(camera.matrix).first(6)) value *= scale;
  camera.matrix[5] -= cut_rows / 2;
  FACET_RETURN_IF_ERROR(SetSize(hints.width, hints.height, sized));
  return camera;
}

absl::StatusOr<Calibration> ReadDepthAi(std::span<const Entries> files,
                                        const CalibrationHints& hints) {
  const Entries entries = Merged(files);
  FACET_ASSIGN_OR_RETURN(
      std::vector<double> sockets,
      ReadEach(entries, "stereoRectificationData.", {"leftCameraSocket", "rightCameraSocket"}));
  if (hints.cameras) sockets.assign(hints.cameras->begin(), hints.cameras->end());
  std::array<Calibration, 2> sized;
  FACET_ASSIGN_OR_RETURN(const RawCamera left, ReadCamera(entries, sockets[0], hints, sized[0]));
  FACET_ASSIGN_OR_RETURN(const RawCamera right, ReadCamera(entries, sockets[1], hints, sized[1]));
  if (sized[0] != sized[1]) {
    return BadInput(
        "CALIBRATION_SIZE_MISMATCH",
        absl::StrFormat("its cameras are for images of %dx%d and %dx%d; give views of a size that "
                        "both can take",
                        sized[0].width, sized[0].height, sized[1].width, sized[1].height));
  }
  FACET_ASSIGN_OR_RETURN(const Pose pose, ReadLeftToRight(entries, sockets[0], sockets[1]));
  FACET_ASSIGN_OR_RETURN(Calibration calibration, DeriveCalibration(pose, {left, right}));
  calibration.width = sized[0].width;
  calibration.height = sized[0].height;
  return calibration;
}

}  // namespace

const CalibrationFormat kDepthAiFormat = {"DepthAI",     LengthUnit::kCentimeter,
                                          Syntax::kTree, IsDepthAi,
                                          ReadDepthAi,   /*numbers_cameras=*/true};

}  // namespace facet
