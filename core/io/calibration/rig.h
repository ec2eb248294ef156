// The rectified pair behind the matrices that calibration tools write, which are row by row.
// Baselines keep the unit of the matrices. A rig that is not left beside right is refused.

#ifndef FACET_CORE_IO_CALIBRATION_RIG_H_
#define FACET_CORE_IO_CALIBRATION_RIG_H_

#include <array>

#include "absl/status/statusor.h"
#include "core/base/eigen.h"
#include "facet/calibration.h"

namespace facet {

using Projection = std::array<double, 12>;

using Pose = Eigen::Isometry3d;

// Takes a point X to rotation X + translation.
inline Pose PoseOf(const std::array<double, 9>& rotation, const Eigen::Vector3d& translation) {
  return Eigen::Translation3d(translation) * Pose(Matrix3(rotation.data()));
}

// From Rodrigues's vector: the axis times the angle in radians.
absl::StatusOr<std::array<double, 9>> RotationOfVector(const std::array<double, 3>& vector);

absl::StatusOr<StereoCamera> CameraOfProjections(const Projection& left, const Projection& right);

// From OpenCV's Q, which takes (x, y, disparity, 1) to a homogeneous point.
absl::StatusOr<StereoCamera> CameraOfReprojection(const std::array<double, 16>& q);

// The length of the baseline, from the translation in X_right = R X_left + T.
absl::StatusOr<double> BaselineOf(const Eigen::Vector3d& translation);

// Bouguet's rectification of such a rig. It sets the cameras' rotations, and returns a pair that
// keeps their focal length and the middle of their views, with no disparity at infinity.
absl::StatusOr<StereoCamera> AlignCameras(const Pose& left_to_right,
                                          std::array<RawCamera, 2>& cameras);

// The cameras and that pair as a calibration, of no stated size.
absl::StatusOr<Calibration> DeriveCalibration(const Pose& left_to_right,
                                              std::array<RawCamera, 2> cameras);

}  // namespace facet

#endif  // FACET_CORE_IO_CALIBRATION_RIG_H_
