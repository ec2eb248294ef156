// The files of programs that calibrate cameras, or that are set up with a calibration.

#include <cmath>

#include "absl/strings/ascii.h"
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

std::array<double, 9> ReadRotation(const Entries& entries, std::string_view name) {
  const auto vector = Caught([&] { return entries.Array<3>(name); });
  return vector.ok() ? RotationOfVector(*vector) : entries.Array<9>(name);
}

// From Q, which takes (x, y, disparity, 1) to a homogeneous point.
StereoCamera ReadReprojection(const Entries& entries) {
  // Q is the same for a vertical rig.
  if (const auto t = Caught([&] { return entries.Array<3>("T"); }); t.ok())
    BaselineOf(Eigen::Vector3d(t->data()));
  const auto q = entries.Array<16>("Q");
  constexpr std::array kZeros = {1, 2, 4, 6, 8, 9, 10, 12, 13};
  if (q[0] == 0 || q[5] == 0 || q[14] == 0 ||
      std::ranges::any_of(kZeros, [&](int i) { return q[i] != 0; })) {
    Refuse(kInvalid,
           "Q must be [1 0 0 -cx; 0 1 0 -cy; 0 0 0 f; 0 0 1/baseline offset/baseline], as "
           "stereoRectify gives it");
  }
  return {.fx = q[11] / q[0],
          .fy = q[11] / q[5],
          .cx = -q[3] / q[0],
          .cy = -q[7] / q[5],
          .baseline = BaselineOf({-q[0] / q[14], 0, 0}),
          .disparity_offset = q[15] / q[14]};
}

Calibration ReadOpenCv(EntryFiles files, const CalibrationHints& /*hints*/) {
  const Entries entries = Merged(files);
  const bool has_pair = entries.Has(entries.Choose({"P1", "P2", "Q"}));
  const bool has_raw =
      entries.Has(OpenCvMatrix(entries, 0)) && entries.Has(entries.Choose({"R1", "R"}));
  if (!has_pair && !has_raw) {
    Refuse(kIncomplete,
           "an OpenCV calibration needs Q, or P1 and P2, or all of M1, D1, M2, D2, R and T; give "
           "both the intrinsics and the extrinsics");
  }
  Calibration calibration;
  ReadSize(entries, "image_size", calibration);
  if (has_raw) {
    std::array<RawCamera, 2> raw;
    for (const int side : {0, 1})
      raw[side] = ReadLens(entries, OpenCvMatrix(entries, side), OpenCvDistortion(entries, side));
    if (has_pair && entries.Has("R1")) {
      raw[0].rotation = ReadRotation(entries, "R1");
      raw[1].rotation = ReadRotation(entries, "R2");
      calibration.raw = raw;
    } else {
      const auto rotation = ReadRotation(entries, "R");
      const Eigen::Vector3d translation(entries.Array<3>("T").data());
      calibration = DeriveCalibration(PoseOf(rotation, translation), raw, calibration);
    }
  }
  if (!has_pair) return calibration;
  calibration.derived = false;
  calibration.rectified = entries.Choose({"P1", "Q"}) == "P1" ? ReadProjections(entries, "P1", "P2")
                                                              : ReadReprojection(entries);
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
      absl::AsciiStrToLower(file.TextIfAny(file.Choose({"header.frame_id", "frame_id"})) + " " +
                            file.TextIfAny("camera_name"));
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
void ApplyWindow(const Entries& file, RosCamera& camera) {
  constexpr std::array<std::array<const char*, 3>, 2> kNames = {
      {{"roi.x_offset", "roi.width", "binning_x"}, {"roi.y_offset", "roi.height", "binning_y"}}};
  for (const int axis : {0, 1}) {
    const double offset = file.NumberOrZero(kNames[axis][0]);
    const double length = file.NumberOrZero(kNames[axis][1]);
    const double binning = std::max(file.NumberOrZero(kNames[axis][2]), 1.0);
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
}

RosCamera ReadRosCamera(const Entries& file, const Calibration& sensor,
                        const CalibrationHints& hints) {
  RosCamera camera = {.leftness = LeftnessOf(file)};
  camera.projection = file.Array<12>(RosProjection(file));
  camera.raw = ReadLens(file, file.Choose({"camera_matrix", "K"}),
                        file.Choose({"distortion_coefficients", "D"}));
  camera.raw.rotation = file.Array<9>(file.Choose({"rectification_matrix", "R"}));
  camera.size = {1.0 * sensor.width, 1.0 * sensor.height};
  // Some drivers state a window, and give the size and the matrices of their images all the same.
  if (sensor.width == 0 || sensor.width != hints.width || sensor.height != hints.height)
    ApplyWindow(file, camera);
  return camera;
}

Calibration ReadRos(EntryFiles files, const CalibrationHints& hints) {
  Calibration calibration;
  ReadSize(Merged(files), "image_size", calibration);
  RosCamera left = ReadRosCamera(files.front(), calibration, hints);
  RosCamera right = ReadRosCamera(files.back(), calibration, hints);
  if (AreReversed(left, right)) std::swap(left, right);
  if (right.projection[3] == 0) left.projection[3] = std::abs(left.projection[3]);
  if (files.size() == 1) left.projection[3] = left.projection[7] = 0;

  calibration.rectified = CameraOfProjections(left.projection, right.projection);
  SetSize(left.size[0], left.size[1], calibration);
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

Pose ReadFromImu(const Entries& entries, int camera) {
  const std::string inverse = KalibrPrefix(camera) + "T_imu_cam";  // As OpenVINS has it.
  if (!entries.Has(inverse)) return ReadPose(entries, KalibrPrefix(camera) + "T_cam_imu");
  return ReadPose(entries, inverse).inverse();
}

Pose ReadKalibrPose(const Entries& entries, int left, int right) {
  const auto [first, last] = std::minmax(left, right);
  const auto link = [](int camera) { return KalibrPrefix(camera) + "T_cn_cnm1"; };
  if (!entries.Has(link(last)) &&
      entries.Has(entries.Choose({"cam0.T_cam_imu", "cam0.T_imu_cam"}))) {
    const Pose to_left = ReadFromImu(entries, left);
    return ReadFromImu(entries, right) * to_left.inverse();
  }
  Pose chain = Pose::Identity();
  for (int camera = last; camera > first; --camera) chain = chain * ReadPose(entries, link(camera));
  return left == first ? chain : chain.inverse();
}

Calibration ReadKalibr(EntryFiles files, const CalibrationHints& hints) {
  const Entries entries = Merged(files);
  const std::array<int, 2> ids = hints.cameras.value_or(std::array{0, 1});
  const std::array cameras = {ReadPinhole(entries, KalibrPrefix(ids[0])),
                              ReadPinhole(entries, KalibrPrefix(ids[1]))};
  Calibration calibration = DeriveCalibration(ReadKalibrPose(entries, ids[0], ids[1]), cameras);
  ReadSize(entries, KalibrPrefix(ids[0]) + "resolution", calibration);
  return calibration;
}

// The settings of ORB-SLAM2 and ORB-SLAM3 for a stereo camera.

std::string LeftPrefix(const Entries& file) {
  return file.Has("Camera1.fx") ? "Camera1." : "Camera.";
}

bool IsOrbSlam(const Entries& file) { return file.Has(LeftPrefix(file) + "fx"); }

RawCamera ReadOrbSlamCamera(const Entries& entries, const std::string& prefix) {
  const std::string type = entries.Text("Camera.type");
  RawCamera camera = {.matrix = CameraMatrix(ReadEach(entries, prefix, {"fx", "fy", "cx", "cy"})),
                      .fisheye = IsAnyOf(type, {"KannalaBrandt8"})};
  if (camera.fisheye) {
    camera.distortion = ReadEach(entries, prefix, {"k1", "k2", "k3", "k4"});
  } else if (!IsAnyOf(type, {"PinHole"})) {
    Refuse(kUnsupported, "Camera.type is \"%s\"; give PinHole, KannalaBrandt8 or Rectified",
           Excerpt(type));
  } else if (entries.Has(prefix + "k1")) {
    camera.distortion = ReadEach(entries, prefix, {"k1", "k2", "p1", "p2"});
    camera.distortion.push_back(entries.NumberOrZero(prefix + "k3"));
  }
  return camera;
}

// Two raw cameras, and the pose of the right one in the frame of the left.
Calibration ReadOrbSlamRaw(const Entries& entries) {
  const RawCamera left = ReadOrbSlamCamera(entries, LeftPrefix(entries));
  const RawCamera right = ReadOrbSlamCamera(entries, "Camera2.");
  const Pose pose = ReadPose(entries, std::string(entries.Choose({"Stereo.T_c1_c2", "Tlr"})));
  return DeriveCalibration(pose.inverse(), {left, right});
}

// A rectified camera, and perhaps the raw ones behind it.
Calibration ReadOrbSlamRectified(const Entries& entries) {
  const auto k = ReadEach(entries, LeftPrefix(entries), {"fx", "fy", "cx", "cy"});
  const std::string_view name = entries.Choose({"Stereo.b", "Camera.bf"});
  const double length = entries.Number(name);
  Calibration calibration = {
      .rectified = {k[0], k[1], k[2], k[3], name == "Stereo.b" ? length : length / k[0]}};
  if (!entries.Has("LEFT.K")) return calibration;
  calibration.rectified = ReadProjections(entries, "LEFT.P", "RIGHT.P");
  std::array<RawCamera, 2>& raw = calibration.raw.emplace();
  for (const int side : {0, 1}) {
    const std::string prefix = side == 0 ? "LEFT." : "RIGHT.";
    raw[side] = ReadLens(entries, prefix + "K", prefix + "D");
    raw[side].rotation = entries.Array<9>(prefix + "R");
  }
  return calibration;
}

Calibration ReadOrbSlam(EntryFiles files, const CalibrationHints& hints) {
  const Entries entries = Merged(files);
  const bool raw =
      entries.Has("Camera2.fx") && !IsAnyOf(entries.TextIfAny("Camera.type"), {"Rectified"});
  Calibration calibration = raw ? ReadOrbSlamRaw(entries) : ReadOrbSlamRectified(entries);
  const double width = entries.NumberOrZero("Camera.width");
  const double height = entries.NumberOrZero("Camera.height");
  SetSize(width, height, calibration);
  // ORB-SLAM needs the size of rectified views only for its window, so its own files state one size
  // for drives that were cropped a little differently.
  const auto near = [](double stated, int real) { return std::abs(stated - real) < 0.02 * stated; };
  if (!calibration.raw && near(width, hints.width) && near(height, hints.height))
    SetSize(hints.width, hints.height, calibration);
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
