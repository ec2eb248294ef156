// The files of programs that calibrate cameras, or that are set up with a calibration.

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "core/io/calibration/formats.h"

namespace facet {
namespace {

// The matrices of OpenCV's stereoCalibrate and stereoRectify.

// OpenCV fixes no names. These are the ones of its samples and its reference.
std::string_view OpenCvMatrix(const Entries& entries, int side) {
  return side == 0 ? entries.Choose({"M1", "K1", "cameraMatrix1"})
                   : entries.Choose({"M2", "K2", "cameraMatrix2"});
}

std::string_view OpenCvDistortion(const Entries& entries, int side) {
  return side == 0 ? entries.Choose({"D1", "distCoeffs1"}) : entries.Choose({"D2", "distCoeffs2"});
}

bool IsOpenCv(const Entries& file) {
  return file.Has(file.Choose({"Q", "P1", "P2", "T", OpenCvMatrix(file, 0)}));
}

absl::StatusOr<std::array<double, 9>> ReadRotation(const Entries& entries, std::string_view name) {
  const auto vector = entries.Array<3>(name);
  return vector.ok() ? RotationOfVector(*vector) : entries.Array<9>(name);
}

// Also returns the pair that the cameras are turned into, if the file leaves the rotations to us.
absl::StatusOr<std::optional<StereoCamera>> ReadOpenCvRaw(const Entries& entries, bool has_pair,
                                                          std::array<RawCamera, 2>& raw) {
  for (const int side : {0, 1}) {
    FACET_ASSIGN_OR_RETURN(
        raw[side], ReadLens(entries, OpenCvMatrix(entries, side), OpenCvDistortion(entries, side)));
  }
  if (has_pair && entries.Has("R1")) {
    FACET_ASSIGN_OR_RETURN(raw[0].rotation, ReadRotation(entries, "R1"));
    FACET_ASSIGN_OR_RETURN(raw[1].rotation, ReadRotation(entries, "R2"));
    return std::nullopt;
  }
  FACET_ASSIGN_OR_RETURN(const auto rotation, ReadRotation(entries, "R"));
  FACET_ASSIGN_OR_RETURN(const auto translation, entries.Array<3>("T"));
  return AlignCameras(PoseOf(rotation, Eigen::Vector3d(translation.data())), raw);
}

absl::StatusOr<StereoCamera> ReadOpenCvPair(const Entries& entries) {
  if (entries.Choose({"P1", "Q"}) == "P1") return ReadProjections(entries, "P1", "P2");
  // Q is the same for a vertical rig.
  if (const auto translation = entries.Array<3>("T"); translation.ok()) {
    FACET_RETURN_IF_ERROR(BaselineOf(Eigen::Vector3d(translation->data())).status());
  }
  FACET_ASSIGN_OR_RETURN(const auto q, entries.Array<16>("Q"));
  return CameraOfReprojection(q);
}

absl::StatusOr<Calibration> ReadOpenCv(std::span<const Entries> files,
                                       const CalibrationHints& /*hints*/) {
  const Entries entries = Merged(files);
  const bool has_pair = entries.Has(entries.Choose({"P1", "P2", "Q"}));
  const bool has_raw =
      entries.Has(OpenCvMatrix(entries, 0)) && entries.Has(entries.Choose({"R1", "R"}));
  if (!has_pair && !has_raw) {
    return BadInput("CALIBRATION_INCOMPLETE",
                    "an OpenCV calibration needs Q, or P1 and P2, or all of M1, D1, M2, D2, R and "
                    "T; give both the intrinsics and the extrinsics");
  }
  Calibration calibration;
  FACET_RETURN_IF_ERROR(ReadSize(entries, "image_size", calibration));
  if (has_raw) {
    FACET_ASSIGN_OR_RETURN(const auto aligned,
                           ReadOpenCvRaw(entries, has_pair, calibration.raw.emplace()));
    if (aligned) calibration.rectified = *aligned;
    calibration.derived = !has_pair;
  }
  if (has_pair) {
    FACET_ASSIGN_OR_RETURN(calibration.rectified, ReadOpenCvPair(entries));
  }
  return calibration;
}

// ROS's CameraInfo: the file of camera_calibration, or the echo of a topic.

std::string_view RosProjection(const Entries& file) {
  return file.Choose({"projection_matrix", "P"});
}

bool IsRos(const Entries& file) { return file.Has(RosProjection(file)); }

struct RosCamera {
  Projection projection = {};
  RawCamera raw;
  std::array<double, 2> size = {};
  int leftness = 0;
};

// How much more often the camera's names say "left" than "right". Counting lets a part that both
// cameras share, such as "left_wrist", cancel out.
int LeftnessOf(const Entries& file) {
  const std::string names =
      absl::AsciiStrToLower(file.Text(file.Choose({"header.frame_id", "frame_id"})).value_or("") +
                            " " + file.Text("camera_name").value_or(""));
  int leftness = 0;
  for (std::string_view rest = names; !rest.empty(); rest.remove_prefix(1))
    leftness += (rest.starts_with("left") ? 1 : 0) - (rest.starts_with("right") ? 1 : 0);
  return leftness;
}

// ROS puts the baseline on the right camera, but depthai-ros puts it on the left one, with either
// sign, and gives both one principal point. Only names or the order tell such a pair's sides.
bool AreReversed(const RosCamera& first, const RosCamera& second) {
  if (first.leftness != second.leftness) return first.leftness < second.leftness;
  const Projection& p = first.projection;
  const Projection& q = second.projection;
  if (q[3] == 0 && p[2] == q[2]) return false;
  return p[3] <= 0 && std::abs(p[3]) + std::abs(p[7]) > std::abs(q[3]) + std::abs(q[7]);
}

// The matrices are for the whole sensor. This brings them to the images that were cut from it by
// the region of interest, and then binned.
absl::Status ApplyWindow(const Entries& file, RosCamera& camera) {
  constexpr std::array<std::array<const char*, 3>, 2> kNames = {
      {{"roi.x_offset", "roi.width", "binning_x"}, {"roi.y_offset", "roi.height", "binning_y"}}};
  for (const int axis : {0, 1}) {
    FACET_ASSIGN_OR_RETURN(const double offset, file.NumberOr(kNames[axis][0], 0));
    FACET_ASSIGN_OR_RETURN(const double length, file.NumberOr(kNames[axis][1], 0));
    FACET_ASSIGN_OR_RETURN(double binning, file.NumberOr(kNames[axis][2], 0));
    binning = std::max(binning, 1.0);
    const auto apply = [&](std::span<double> matrix) {
      const size_t columns = matrix.size() / 3;
      for (size_t i = 0; i < columns; ++i) {
        double& value = matrix[axis * columns + i];
        value = (value - offset * matrix[2 * columns + i]) / binning;
      }
    };
    apply(camera.projection);
    apply(camera.raw.matrix);
    camera.size[axis] = std::floor((length > 0 ? length : camera.size[axis]) / binning);
  }
  return absl::OkStatus();
}

absl::StatusOr<RosCamera> ReadRosCamera(const Entries& file, const Calibration& sensor,
                                        const CalibrationHints& hints) {
  RosCamera camera = {.leftness = LeftnessOf(file)};
  FACET_ASSIGN_OR_RETURN(camera.projection, file.Array<12>(RosProjection(file)));
  FACET_ASSIGN_OR_RETURN(camera.raw, ReadLens(file, file.Choose({"camera_matrix", "K"}),
                                              file.Choose({"distortion_coefficients", "D"})));
  FACET_ASSIGN_OR_RETURN(camera.raw.rotation,
                         file.Array<9>(file.Choose({"rectification_matrix", "R"})));
  camera.size = {1.0 * sensor.width, 1.0 * sensor.height};
  // Some drivers state a window, and give the size and the matrices of their images all the same.
  if (sensor.width == 0 || sensor.width != hints.width || sensor.height != hints.height) {
    FACET_RETURN_IF_ERROR(ApplyWindow(file, camera));
  }
  return camera;
}

absl::StatusOr<Calibration> ReadRos(std::span<const Entries> files, const CalibrationHints& hints) {
  Calibration calibration;
  FACET_RETURN_IF_ERROR(ReadSize(Merged(files), "image_size", calibration));
  FACET_ASSIGN_OR_RETURN(RosCamera left, ReadRosCamera(files.front(), calibration, hints));
  FACET_ASSIGN_OR_RETURN(RosCamera right, ReadRosCamera(files.back(), calibration, hints));
  if (AreReversed(left, right)) std::swap(left, right);
  if (right.projection[3] == 0) left.projection[3] = std::abs(left.projection[3]);
  if (files.size() == 1) left.projection[3] = left.projection[7] = 0;

  FACET_ASSIGN_OR_RETURN(calibration.rectified,
                         CameraOfProjections(left.projection, right.projection));
  FACET_RETURN_IF_ERROR(SetSize(left.size[0], left.size[1], calibration));
  // A driver that rectifies by itself may leave the raw camera at zero.
  const auto is_set = [](const RawCamera& raw) {
    return raw.matrix[0] != 0 && raw.rotation != std::array<double, 9>{};
  };
  if (files.size() == 2 && is_set(left.raw) && is_set(right.raw)) {
    calibration.raw = {left.raw, right.raw};
  }
  return calibration;
}

// Kalibr's camchain, whose T_a_b takes a point from the frame b to the frame a.

std::string KalibrPrefix(int camera) { return absl::StrFormat("cam%d.", camera); }

bool IsKalibr(const Entries& file) { return file.Has("cam0.intrinsics"); }

absl::StatusOr<Pose> ReadFromImu(const Entries& entries, int camera) {
  const std::string inverse = KalibrPrefix(camera) + "T_imu_cam";  // As OpenVINS has it.
  if (!entries.Has(inverse)) return ReadPose(entries, KalibrPrefix(camera) + "T_cam_imu");
  FACET_ASSIGN_OR_RETURN(const Pose pose, ReadPose(entries, inverse));
  return pose.inverse();
}

absl::StatusOr<Pose> ReadKalibrPose(const Entries& entries, int left, int right) {
  const auto [first, last] = std::minmax(left, right);
  const auto link = [](int camera) { return KalibrPrefix(camera) + "T_cn_cnm1"; };
  if (!entries.Has(link(last)) &&
      entries.Has(entries.Choose({"cam0.T_cam_imu", "cam0.T_imu_cam"}))) {
    FACET_ASSIGN_OR_RETURN(const Pose to_left, ReadFromImu(entries, left));
    FACET_ASSIGN_OR_RETURN(const Pose to_right, ReadFromImu(entries, right));
    return to_right * to_left.inverse();
  }
  Pose chain = Pose::Identity();
  for (int camera = last; camera > first; --camera) {
    FACET_ASSIGN_OR_RETURN(const Pose step, ReadPose(entries, link(camera)));
    chain = chain * step;
  }
  return left == first ? chain : chain.inverse();
}

absl::StatusOr<Calibration> ReadKalibr(std::span<const Entries> files,
                                       const CalibrationHints& hints) {
  const Entries entries = Merged(files);
  const std::array<int, 2> ids = hints.cameras.value_or(std::array{0, 1});
  std::array<RawCamera, 2> cameras;
  for (const int side : {0, 1}) {
    FACET_ASSIGN_OR_RETURN(cameras[side], ReadPinhole(entries, KalibrPrefix(ids[side])));
  }
  FACET_ASSIGN_OR_RETURN(const Pose pose, ReadKalibrPose(entries, ids[0], ids[1]));
  FACET_ASSIGN_OR_RETURN(Calibration calibration, DeriveCalibration(pose, cameras));
  FACET_RETURN_IF_ERROR(ReadSize(entries, KalibrPrefix(ids[0]) + "resolution", calibration));
  return calibration;
}

// The settings of ORB-SLAM2 and ORB-SLAM3 for a stereo camera.

std::string LeftPrefix(const Entries& file) {
  return file.Has("Camera1.fx") ? "Camera1." : "Camera.";
}

bool IsOrbSlam(const Entries& file) { return file.Has(LeftPrefix(file) + "fx"); }

absl::StatusOr<RawCamera> ReadOrbSlamCamera(const Entries& entries, const std::string& prefix) {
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
absl::StatusOr<Calibration> ReadOrbSlamRaw(const Entries& entries) {
  FACET_ASSIGN_OR_RETURN(const RawCamera left, ReadOrbSlamCamera(entries, LeftPrefix(entries)));
  FACET_ASSIGN_OR_RETURN(const RawCamera right, ReadOrbSlamCamera(entries, "Camera2."));
  FACET_ASSIGN_OR_RETURN(const Pose pose,
                         ReadPose(entries, std::string(entries.Choose({"Stereo.T_c1_c2", "Tlr"}))));
  return DeriveCalibration(pose.inverse(), {left, right});
}

// A rectified camera, and perhaps the raw ones behind it.
absl::StatusOr<Calibration> ReadOrbSlamRectified(const Entries& entries) {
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
  FACET_ASSIGN_OR_RETURN(Calibration calibration,
                         raw ? ReadOrbSlamRaw(entries) : ReadOrbSlamRectified(entries));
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

const CalibrationFormat kOpenCvFormat = {"OpenCV", std::nullopt, Syntax::kTree, IsOpenCv,
                                         ReadOpenCv};

const CalibrationFormat kRosFormat = {"ROS", LengthUnit::kMeter, Syntax::kTree, IsRos, ReadRos};

const CalibrationFormat kKalibrFormat = {"Kalibr", LengthUnit::kMeter, Syntax::kTree,
                                         IsKalibr, ReadKalibr,         /*numbers_cameras=*/true};

const CalibrationFormat kOrbSlamFormat = {"ORB-SLAM", LengthUnit::kMeter, Syntax::kTree, IsOrbSlam,
                                          ReadOrbSlam};

}  // namespace facet
