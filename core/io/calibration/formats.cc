#include "core/io/calibration/formats.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "absl/strings/str_format.h"
#include "core/base/status.h"
#include "core/geometry/check_calibration.h"
#include "core/geometry/rectify.h"

namespace facet {
namespace {

absl::Status ReadModel(const Entries& entries, const std::string& prefix, RawCamera& camera) {
  if (entries.Has("fisheye_model")) {  // As OpenCV's calibration sample writes it.
    FACET_ASSIGN_OR_RETURN(const double flag, entries.Number("fisheye_model"));
    camera.fisheye = flag != 0;
  } else if (entries.Has(prefix + "distortion_model")) {
    FACET_ASSIGN_OR_RETURN(const std::string model, entries.Text(prefix + "distortion_model"));
    camera.fisheye = IsAnyOf(model, {"equidistant", "equi", "fisheye"});
    if (!camera.fisheye &&
        !IsAnyOf(model, {"plumb_bob", "rational_polynomial", "radtan", "radial-tangential",
                         "radial_tangential", "pinhole", "none", ""})) {
      return BadInput("CALIBRATION_UNSUPPORTED",
                      absl::StrFormat("the distortion model is \"%s\"; calibrate with plumb_bob, "
                                      "radtan, rational_polynomial or equidistant",
                                      Excerpt(model)));
    }
  } else {
    return absl::OkStatus();
  }
  // Some drivers pad every model to five coefficients. Here only a fisheye keeps four, so that
  // four on any other camera tell of a model that was never named.
  std::vector<double>& k = camera.distortion;
  if (k.size() == 4 || (k.size() == 5 && k.back() == 0)) k.resize(camera.fisheye ? 4 : 5);
  return absl::OkStatus();
}

// The t in P = K [I | t].
Eigen::Vector3d TranslationOf(const Projection& p) {
  return {(p[3] - p[2] * p[11]) / p[0], (p[7] - p[6] * p[11]) / p[5], p[11]};
}

bool IsRectified(const Projection& p) {
  return p[0] > 0 && p[5] > 0 && p[4] == 0 && p[8] == 0 && p[9] == 0 && p[10] == 1;
}

// The turn by half the angle, about the same axis.
Eigen::Quaterniond Half(Eigen::Quaterniond turn) {
  turn.w() += std::copysign(turn.norm(), turn.w());
  return turn.normalized();
}

}  // namespace

Entries Merged(std::span<const Entries> files) {
  Entries all;
  for (const Entries& file : files) all.Merge(file);
  return all;
}

absl::Status ReadSize(const Entries& entries, std::string_view both, Calibration& calibration) {
  const std::string_view width = entries.Choose({"width", "image_width"});
  const std::string_view height = entries.Choose({"height", "image_height"});
  std::array<double, 2> size = {};
  if (entries.Has(both)) {
    FACET_ASSIGN_OR_RETURN(size, entries.Array<2>(both));
  } else if (entries.Has(width) || entries.Has(height)) {
    FACET_ASSIGN_OR_RETURN(size[0], entries.Number(width));
    FACET_ASSIGN_OR_RETURN(size[1], entries.Number(height));
  }
  return SetSize(size[0], size[1], calibration);
}

absl::Status SetSize(double width, double height, Calibration& calibration) {
  const auto is_side = [](double n) { return n >= 0 && n <= 1e6 && n == std::floor(n); };
  if (!is_side(width) || !is_side(height)) {
    return BadInput("CALIBRATION_INVALID",
                    absl::StrFormat("%gx%g is not the size of an image", width, height));
  }
  calibration.width = static_cast<int>(width);
  calibration.height = static_cast<int>(height);
  return absl::OkStatus();
}

absl::StatusOr<std::vector<double>> ReadEach(const Entries& entries, const std::string& prefix,
                                             std::initializer_list<const char*> names) {
  std::vector<double> numbers;
  for (const char* name : names) {
    FACET_ASSIGN_OR_RETURN(numbers.emplace_back(), entries.Number(prefix + name));
  }
  return numbers;
}

absl::StatusOr<StereoCamera> ReadProjections(const Entries& entries, std::string_view left,
                                             std::string_view right) {
  FACET_ASSIGN_OR_RETURN(const Projection first, entries.Array<12>(left));
  FACET_ASSIGN_OR_RETURN(const Projection second, entries.Array<12>(right));
  return CameraOfProjections(first, second);
}

std::array<double, 9> CameraMatrix(std::span<const double> intrinsics) {
  return {intrinsics[0], 0, intrinsics[2], 0, intrinsics[1], intrinsics[3], 0, 0, 1};
}

absl::StatusOr<RawCamera> ReadLens(const Entries& entries, std::string_view matrix,
                                   std::string_view distortion) {
  RawCamera camera;
  FACET_ASSIGN_OR_RETURN(camera.matrix, entries.Array<9>(matrix));
  FACET_ASSIGN_OR_RETURN(camera.distortion, entries.Numbers(distortion));
  FACET_RETURN_IF_ERROR(ReadModel(entries, "", camera));
  return camera;
}

absl::StatusOr<RawCamera> ReadPinhole(const Entries& entries, const std::string& prefix) {
  FACET_ASSIGN_OR_RETURN(const std::string model, entries.Text(prefix + "camera_model"));
  if (!IsAnyOf(model, {"pinhole"})) {
    return BadInput("CALIBRATION_UNSUPPORTED",
                    absl::StrFormat("the camera model is \"%s\"; calibrate with pinhole-radtan, or "
                                    "for a fisheye with pinhole-equi",
                                    Excerpt(model)));
  }
  FACET_ASSIGN_OR_RETURN(const auto intrinsics, entries.Array<4>(prefix + "intrinsics"));
  RawCamera camera = {.matrix = CameraMatrix(intrinsics)};
  FACET_ASSIGN_OR_RETURN(camera.distortion,
                         entries.Numbers(entries.Choose(
                             {prefix + "distortion_coeffs", prefix + "distortion_coefficients"})));
  FACET_RETURN_IF_ERROR(entries.Text(prefix + "distortion_model").status());
  FACET_RETURN_IF_ERROR(ReadModel(entries, prefix, camera));
  return camera;
}

absl::StatusOr<Pose> ReadPose(const Entries& entries, const std::string& name) {
  FACET_ASSIGN_OR_RETURN(std::vector<double> m, entries.Numbers(name));
  if (m.size() == 16 && std::ranges::equal(std::span(m).last(4), std::array{0., 0., 0., 1.})) {
    m.resize(12);
  }
  if (m.size() == 12) {
    const std::array rotation = {m[0], m[1], m[2], m[4], m[5], m[6], m[8], m[9], m[10]};
    if (IsRotation(rotation)) return PoseOf(rotation, {m[3], m[7], m[11]});
  }
  return BadInput(
      "CALIBRATION_INVALID",
      name + " must be [R t; 0 0 0 1] with a rotation R, row by row; decimals take a point");
}

absl::StatusOr<std::array<double, 9>> RotationOfVector(const std::array<double, 3>& vector) {
  const auto [x, y, z] = vector;
  const double angle = std::sqrt(x * x + y * y + z * z);
  if (angle >= std::numbers::pi) {
    return BadInput(
        "CALIBRATION_INVALID",
        absl::StrFormat("a rotation vector has the length %g; give it in radians, below pi",
                        angle));
  }
  const double scale = angle > 0 ? Tangent(angle / 2) / angle : 0;
  std::array<double, 9> rotation = {};
  Eigen::Map<Matrix3>(rotation.data()) =
      Eigen::Quaterniond(1, scale * x, scale * y, scale * z).normalized().toRotationMatrix();
  return rotation;
}

absl::StatusOr<double> BaselineOf(const Eigen::Vector3d& translation) {
  const auto [x, y, z] = std::array{translation.x(), translation.y(), translation.z()};
  if (std::abs(y) > std::abs(x) || std::abs(z) > std::abs(x)) {
    return BadInput("CALIBRATION_UNSUPPORTED",
                    std::abs(y) > std::abs(z)
                        ? "one camera is above the other, but disparity runs along rows; turn the "
                          "images by a quarter and calibrate with those"
                        : "one camera is behind the other, but they must be side by side");
  }
  if (x > 0) {
    return BadInput("CALIBRATION_UNSUPPORTED",
                    "the cameras are swapped: the second is to the left of the first; give or "
                    "calibrate the left camera first");
  }
  if (x == 0) {
    return BadInput("CALIBRATION_INCOMPLETE",
                    "there is no baseline; give a stereo calibration, with its right camera");
  }
  return std::sqrt(x * x + y * y + z * z);
}

absl::StatusOr<StereoCamera> CameraOfProjections(const Projection& left, const Projection& right) {
  if (!IsRectified(left) || !IsRectified(right)) {
    return BadInput("CALIBRATION_INVALID",
                    "a projection matrix must be [fx 0 cx tx; 0 fy cy ty; 0 0 1 tz], row by row, "
                    "with fx and fy above 0");
  }
  const Eigen::Vector3d translation = TranslationOf(right) - TranslationOf(left);
  FACET_RETURN_IF_ERROR(BaselineOf(translation).status());
  constexpr double kTolerance = 0.5;  // In pixels.
  for (const int i : {0, 5, 6}) {
    if (std::abs(left[i] - right[i]) <= kTolerance) continue;
    return BadInput("CALIBRATION_INVALID",
                    absl::StrFormat("the cameras are not a rectified pair, which shares fx, fy and "
                                    "cy: one has %g and the other %g; give both from one stereo "
                                    "calibration",
                                    left[i], right[i]));
  }
  return StereoCamera{.fx = left[0],
                      .fy = left[5],
                      .cx = left[2],
                      .cy = left[6],
                      .baseline = -translation.x(),
                      .disparity_offset = right[2] - left[2]};
}

absl::StatusOr<StereoCamera> CameraOfReprojection(const std::array<double, 16>& q) {
  constexpr std::array kZeros = {1, 2, 4, 6, 8, 9, 10, 12, 13};
  if (q[0] == 0 || q[5] == 0 || q[14] == 0 ||
      std::ranges::any_of(kZeros, [&](int i) { return q[i] != 0; })) {
    return BadInput("CALIBRATION_INVALID",
                    "Q must be [1 0 0 -cx; 0 1 0 -cy; 0 0 0 f; 0 0 1/baseline offset/baseline], "
                    "as stereoRectify gives it");
  }
  FACET_ASSIGN_OR_RETURN(const double baseline, BaselineOf({-q[0] / q[14], 0, 0}));
  return StereoCamera{.fx = q[11] / q[0],
                      .fy = q[11] / q[5],
                      .cx = -q[3] / q[0],
                      .cy = -q[7] / q[5],
                      .baseline = baseline,
                      .disparity_offset = q[15] / q[14]};
}

absl::StatusOr<StereoCamera> AlignCameras(const Pose& left_to_right,
                                          std::array<RawCamera, 2>& cameras) {
  const Matrix3 rotation = left_to_right.linear();
  if (!IsRotation(std::span<const double, 9>(rotation.data(), 9)))
    return BadInput("CALIBRATION_INVALID", "R is not a rotation matrix");
  // Each camera turns half the way to the other. Then both turn until X runs along the baseline.
  const Eigen::Quaterniond half = Half(Eigen::Quaterniond(rotation));
  const Eigen::Vector3d t = half.conjugate() * left_to_right.translation();
  StereoCamera pair;
  FACET_ASSIGN_OR_RETURN(pair.baseline, BaselineOf(t));
  const Eigen::Quaterniond level = Half(Eigen::Quaterniond(-t.x(), 0, -t.z(), t.y()));

  pair.fx = pair.fy = (cameras[0].matrix[4] + cameras[1].matrix[4]) / 2;
  for (const int side : {0, 1}) {
    RawCamera& camera = cameras[side];
    Eigen::Map<Matrix3> turn(camera.rotation.data());
    turn = (level * (side == 0 ? half : half.conjugate())).toRotationMatrix();
    pair.cx += (camera.matrix[2] - pair.fx * turn(0, 2) / turn(2, 2)) / 2;
    pair.cy += (camera.matrix[5] - pair.fy * turn(1, 2) / turn(2, 2)) / 2;
  }
  return pair;
}

absl::StatusOr<Calibration> DeriveCalibration(const Pose& left_to_right,
                                              std::array<RawCamera, 2> cameras) {
  FACET_ASSIGN_OR_RETURN(const StereoCamera pair, AlignCameras(left_to_right, cameras));
  return Calibration{.rectified = pair, .raw = std::move(cameras), .derived = true};
}

}  // namespace facet
