#include "core/geometry/check_calibration.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <string_view>

#include "absl/strings/str_format.h"
#include "core/base/status.h"

namespace facet {
namespace {

// Far past any real camera, and narrow enough for all products to stay finite.
constexpr double kSmallest = 1e-9;
constexpr double kLargest = 1e9;

absl::Status Senseless(std::string_view message) {
  return BadInput("CALIBRATION_INVALID", message);
}

absl::Status CheckRange(const char* name, double value, double lowest) {
  if (value >= lowest && value <= kLargest) return absl::OkStatus();
  return Senseless(
      absl::StrFormat("%s is %g, but must lie from %g to %g", name, value, lowest, kLargest));
}

absl::Status CheckPinhole(double fx, double fy, double cx, double cy) {
  FACET_RETURN_IF_ERROR(CheckRange("fx", fx, kSmallest));
  FACET_RETURN_IF_ERROR(CheckRange("fy", fy, kSmallest));
  FACET_RETURN_IF_ERROR(CheckRange("cx", cx, -kLargest));
  return CheckRange("cy", cy, -kLargest);
}

absl::Status CheckDistortion(std::span<const double> coefficients, bool fisheye) {
  for (const double value : coefficients) {
    FACET_RETURN_IF_ERROR(CheckRange("a distortion coefficient", value, -kLargest));
  }
  const size_t count = coefficients.size();
  constexpr std::array<size_t, 6> kCounts = {0, 4, 5, 8, 12, 14};
  if (fisheye ? count != 4 : std::ranges::count(kCounts, count) == 0) {
    return Senseless(absl::StrFormat("it has %d distortion coefficients, but the model takes %s",
                                     count, fisheye ? "4" : "4, 5, 8, 12 or 14"));
  }
  return absl::OkStatus();
}

// Rectification may crop, as KITTI's does, and a calibration then holds the cropped size. Larger
// views are taken for the raw ones if the raw principal point is nearer to their middle.
bool IsUncropped(const Calibration& calibration, int width, int height) {
  const auto off_center = [&k = (*calibration.raw)[0].matrix](int w, int h) {
    return std::abs(k[2] - w / 2.0) + std::abs(k[5] - h / 2.0);
  };
  return width > calibration.width && height > calibration.height &&
         off_center(width, height) < off_center(calibration.width, calibration.height) / 2;
}

}  // namespace

absl::Status CheckRawCamera(const RawCamera& camera) {
  const std::array<double, 9>& k = camera.matrix;
  FACET_RETURN_IF_ERROR(CheckPinhole(k[0], k[4], k[2], k[5]));
  FACET_RETURN_IF_ERROR(CheckRange("the skew", k[1], -kLargest));
  if (k[3] != 0 || k[6] != 0 || k[7] != 0 || k[8] != 1) {
    return Senseless("its matrix must be [fx s cx; 0 fy cy; 0 0 1], row by row");
  }
  if (!IsRotation(camera.rotation)) return Senseless("its rotation is not a rotation matrix");
  return CheckDistortion(camera.distortion, camera.fisheye);
}

bool IsRotation(const std::array<double, 9>& matrix) {
  const std::array<double, 9>& r = matrix;
  constexpr double kTolerance = 0.01;  // People copy matrices with three decimals.
  for (int i = 0; i < 9; i += 3) {
    for (int j = 0; j <= i; j += 3) {
      const double product = r[i] * r[j] + r[i + 1] * r[j + 1] + r[i + 2] * r[j + 2];
      if (!(std::abs(product - (i == j ? 1 : 0)) <= kTolerance)) return false;
    }
  }
  const double determinant = r[0] * (r[4] * r[8] - r[5] * r[7]) -
                             r[1] * (r[3] * r[8] - r[5] * r[6]) +
                             r[2] * (r[3] * r[7] - r[4] * r[6]);
  return determinant > 0;
}

absl::Status CheckCameras(const Calibration& calibration) {
  const StereoCamera& camera = calibration.rectified;
  FACET_RETURN_IF_ERROR(CheckPinhole(camera.fx, camera.fy, camera.cx, camera.cy));
  FACET_RETURN_IF_ERROR(CheckRange("the baseline in metres", camera.baseline, kSmallest));
  FACET_RETURN_IF_ERROR(CheckRange("the disparity offset", camera.disparity_offset, -kLargest));
  if (std::min(calibration.width, calibration.height) <= 0 &&
      (calibration.width != 0 || calibration.height != 0)) {
    return Senseless(absl::StrFormat("the image size is %dx%d; give both sides, or neither",
                                     calibration.width, calibration.height));
  }
  if (!calibration.raw) return absl::OkStatus();
  for (const int side : {0, 1}) {
    if (const absl::Status status = CheckRawCamera((*calibration.raw)[side]); !status.ok()) {
      return About(side == 0 ? "the raw left camera" : "the raw right camera", status);
    }
  }
  return absl::OkStatus();
}

absl::Status CheckCalibration(const Calibration& calibration, int width, int height, bool rectify) {
  if (const absl::Status status = CheckCameras(calibration); !status.ok()) {
    return About("`calibration`", status);
  }
  if (rectify && !calibration.raw) {
    return BadInput("CALIBRATION_INCOMPLETE",
                    "`rectify` needs the matrix and distortion of both raw cameras, which "
                    "`calibration` lacks; give both ROS files, or OpenCV's intrinsics as well");
  }
  if (calibration.width == 0 || (calibration.width == width && calibration.height == height) ||
      (rectify && IsUncropped(calibration, width, height))) {
    return absl::OkStatus();
  }
  const bool turned = calibration.width == height && calibration.height == width;
  return BadInput(
      "CALIBRATION_SIZE_MISMATCH",
      absl::StrFormat("`calibration` is for images of %dx%d, but these are %dx%d; %s",
                      calibration.width, calibration.height, width, height,
                      turned ? "they are turned by a quarter, as an EXIF orientation does; remove "
                               "that tag, or calibrate with the turned images"
                             : "give the calibration for this size"));
}

}  // namespace facet
