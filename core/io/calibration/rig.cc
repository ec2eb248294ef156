#include "core/io/calibration/rig.h"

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
