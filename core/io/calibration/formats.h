// What the entries of each calibration format mean, and readers for what several have in common:
// sizes, lenses and poses. The formats are in formats/, by who writes them.

#ifndef FACET_CORE_IO_CALIBRATION_FORMATS_H_
#define FACET_CORE_IO_CALIBRATION_FORMATS_H_

#include <array>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/eigen.h"
#include "core/base/status.h"
#include "core/io/calibration/entries.h"
#include "facet/calibration.h"

namespace facet {

using Projection = std::array<double, 12>;
using Pose = Eigen::Isometry3d;

enum class Syntax { kBare, kLines, kIni, kTree };  // A tree is YAML, JSON or XML.

struct CalibrationFormat {
  const char* name;
  std::optional<LengthUnit> unit;  // If the format fixes it.
  Syntax syntax;
  bool (*recognizes)(const Entries& file);
  // Takes one file or two. The baseline stays in their unit.
  absl::StatusOr<Calibration> (*read)(std::span<const Entries> files,
                                      const CalibrationHints& hints);
  bool numbers_cameras = false;  // So that a pair of them can be chosen.
};

extern const CalibrationFormat kDepthAiFormat;
extern const CalibrationFormat kEurocFormat;
extern const CalibrationFormat kKalibrFormat;
extern const CalibrationFormat kKittiFormat;
extern const CalibrationFormat kMiddleburyFormat;
extern const CalibrationFormat kOpenCvFormat;
extern const CalibrationFormat kOrbSlamFormat;
extern const CalibrationFormat kProjectionsFormat;
extern const CalibrationFormat kRosFormat;
extern const CalibrationFormat kZedFormat;

Entries Merged(std::span<const Entries> files);

// From the entry `both`, or from one for each side. Without them the size stays unknown.
absl::Status ReadSize(const Entries& entries, std::string_view both, Calibration& calibration);
absl::Status SetSize(double width, double height, Calibration& calibration);

// The number under `prefix` + name, for each of the names.
absl::StatusOr<std::vector<double>> ReadEach(const Entries& entries, const std::string& prefix,
                                             std::initializer_list<const char*> names);

absl::StatusOr<StereoCamera> ReadProjections(const Entries& entries, std::string_view left,
                                             std::string_view right);

// From fx, fy, cx and cy.
std::array<double, 9> CameraMatrix(std::span<const double> intrinsics);

// These two leave out the camera's rotation. The first takes the matrix from the entry `matrix`.
absl::StatusOr<RawCamera> ReadLens(const Entries& entries, std::string_view matrix,
                                   std::string_view distortion);
// As Kalibr and EuRoC describe a camera, with `prefix` before each name.
absl::StatusOr<RawCamera> ReadPinhole(const Entries& entries, const std::string& prefix);

// From the matrix [R t], with or without a fourth row.
absl::StatusOr<Pose> ReadPose(const Entries& entries, const std::string& name);

// The rectified pair behind the matrices that calibration tools write, which are row by row.
// Baselines keep the unit of the matrices. A rig that is not left beside right is refused.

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

#endif  // FACET_CORE_IO_CALIBRATION_FORMATS_H_
