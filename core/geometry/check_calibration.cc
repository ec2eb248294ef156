#include "core/geometry/check_calibration.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <span>

#include "absl/strings/str_format.h"
#include "core/base/eigen.h"
#include "core/base/status.h"
#include "core/geometry/rectify.h"

namespace facet {
namespace {

// Far past any real camera, and narrow enough for all products to stay finite.
constexpr double kSmallest = 1e-9;
constexpr double kLargest = 1e9;
constexpr char kInvalid[] = "CALIBRATION_INVALID";

absl::Status CheckRange(const char* name, double value, double lowest) {
  if (value >= lowest && value <= kLargest) return absl::OkStatus();
  return BadInput(kInvalid, "%s is %g, but must lie from %g to %g", name, value, lowest, kLargest);
}

absl::Status CheckPinhole(double fx, double fy, double cx, double cy) {
  FACET_RETURN_IF_ERROR(CheckRange("fx", fx, kSmallest));
  FACET_RETURN_IF_ERROR(CheckRange("fy", fy, kSmallest));
  FACET_RETURN_IF_ERROR(CheckRange("cx", cx, -kLargest));
  return CheckRange("cy", cy, -kLargest);
}

absl::Status CheckRawCamera(const RawCamera& camera) {
  const std::array<double, 9>& k = camera.matrix;
  FACET_RETURN_IF_ERROR(CheckPinhole(k[0], k[4], k[2], k[5]));
  FACET_RETURN_IF_ERROR(CheckRange("the skew", k[1], -kLargest));
  if (k[3] != 0 || k[6] != 0 || k[7] != 0 || k[8] != 1)
    return BadInput(kInvalid, "its matrix must be [fx s cx; 0 fy cy; 0 0 1], row by row");
  if (!IsRotation(camera.rotation))
    return BadInput(kInvalid, "its rotation is not a rotation matrix");
  for (const double value : camera.distortion)
    FACET_RETURN_IF_ERROR(CheckRange("a distortion coefficient", value, -kLargest));
  const size_t count = camera.distortion.size();
  constexpr std::array<size_t, 6> kCounts = {0, 4, 5, 8, 12, 14};
  if (camera.fisheye ? count != 4 : std::ranges::count(kCounts, count) == 0) {
    return BadInput(kInvalid, "it has %d distortion coefficients, but the model takes %s", count,
                    camera.fisheye ? "4" : "4, 5, 8, 12 or 14");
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

constexpr char kLeavesNothing[] = "CALIBRATION_LEAVES_NOTHING";

// The share of a rectified view for which holds(x, y, raw position), from a grid of samples.
template <typename Predicate>
double ShareOf(const Calibration& calibration, View view, int width, int height, Predicate holds) {
  constexpr int kSide = 16;
  const RawLocator locator(calibration, view, width, height);
  int count = 0;
  for (int row = 0; row < kSide; ++row) {
    for (int column = 0; column < kSide; ++column) {
      const double x = (column + 0.5) * (width - 1) / kSide;
      const double y = (row + 0.5) * (height - 1) / kSide;
      count += holds(x, y, locator.At(x, y)) ? 1 : 0;
    }
  }
  return count / double{kSide * kSide};
}

std::optional<Warning> LeavesNothing(const Calibration& calibration, int width, int height) {
  const auto shown = [](double, double, RawPosition raw) { return raw.shown(); };
  for (const View view : {View::kLeft, View::kRight}) {
    if (ShareOf(calibration, view, width, height, shown) > 0.01) continue;
    return Warning{
        kLeavesNothing,
        absl::StrFormat("rectifying by `calibration` leaves next to nothing of the %s view; check "
                        "that it is for this camera at %dx%d, and its lens model and rotations, or "
                        "narrow `field_of_view`",
                        view == View::kLeft ? "left" : "right", width, height)};
  }
  return std::nullopt;
}

std::optional<Warning> NeedsRectifying(const Calibration& calibration, int width, int height) {
  if (!calibration.derived || !calibration.raw) return std::nullopt;
  // Some tools describe a rectified pair as two raw cameras. Then rectifying changes nothing.
  const auto moves = [](double x, double y, RawPosition raw) {
    return std::max(std::abs(raw.x - x), std::abs(raw.y - y)) > 0.25;
  };
  if (ShareOf(calibration, View::kLeft, width, height, moves) == 0 &&
      ShareOf(calibration, View::kRight, width, height, moves) == 0) {
    return std::nullopt;
  }
  return Warning{
      "CALIBRATION_NOT_RECTIFIED",
      "`calibration` describes only the raw cameras, so its metres do not hold for these views. "
      "If they are raw, set `rectify`; if not, give the rectified camera that made them, such as "
      "P1 and P2, or Q"};
}

std::optional<Warning> IsOffCenter(const Calibration& calibration, int width, int height) {
  if (calibration.width != 0) return std::nullopt;
  // Rectification can move the principal point, so the raw one says more.
  const double cx = calibration.raw ? (*calibration.raw)[0].matrix[2] : calibration.rectified.cx;
  const double cy = calibration.raw ? (*calibration.raw)[0].matrix[5] : calibration.rectified.cy;
  // Cropped benchmark views are off by up to a tenth, and 1080p under a calibration for 720p by a
  // sixth.
  constexpr double kMostOffset = 0.15;
  if (std::max(std::abs(cx / width - 0.5), std::abs(cy / height - 0.5)) <= kMostOffset)
    return std::nullopt;
  return Warning{
      "CALIBRATION_OFF_CENTER",
      absl::StrFormat("`calibration` has its principal point at (%.0f, %.0f), which suits images "
                      "of about %.0fx%.0f, but these are %dx%d. Unless they were only cropped, the "
                      "metres are wrong; give the calibration for this size",
                      cx, cy, 2 * cx, 2 * cy, width, height)};
}

std::optional<Warning> HasOddBaseline(double baseline) {
  // From a stereo endoscope to the width of a lorry.
  if (baseline >= 0.002 && baseline <= 3) return std::nullopt;
  return Warning{
      "CALIBRATION_BASELINE",
      absl::StrFormat("`calibration` puts the cameras %g m apart. If that is wrong, so is every "
                      "length; give the baseline in metres, or its unit in `calibration_unit`",
                      baseline)};
}

// A fisheye and a plain lens can both have four coefficients. The readers give a plain lens five
// wherever its file names the model.
std::optional<Warning> MayBeFisheye(const RawCamera& camera, int width) {
  const std::vector<double>& k = camera.distortion;
  if (camera.fisheye || k.size() != 4 || std::ranges::count(k, 0) == 4) return std::nullopt;
  // A plain lens has next to no tangential terms, and a strong barrel term if it spans 80 degrees.
  const bool skewed = std::max(std::abs(k[2]), std::abs(k[3])) > 0.01;
  const bool wide_and_flat = camera.matrix[0] < 0.6 * width && k[0] > -0.1;
  if (!skewed && !wide_and_flat) return std::nullopt;
  return Warning{
      "CALIBRATION_LENS_MODEL",
      "`calibration` names no lens model, and its four coefficients look like a "
      "fisheye's rather than a plain lens's. If they come from cv2.fisheye, add the line "
      "\"distortion_model: fisheye\"; if not, \"distortion_model: radtan\""};
}

}  // namespace

bool IsRotation(std::span<const double, 9> matrix) {
  constexpr double kTolerance = 0.01;  // People copy matrices with three decimals.
  const Matrix3 r(matrix.data());
  return ((r * r.transpose() - Matrix3::Identity()).array().abs() <= kTolerance).all() &&
         r.determinant() > 0;
}

absl::Status CheckCameras(const Calibration& calibration) {
  const StereoCamera& camera = calibration.rectified;
  FACET_RETURN_IF_ERROR(CheckPinhole(camera.fx, camera.fy, camera.cx, camera.cy));
  FACET_RETURN_IF_ERROR(CheckRange("the baseline in metres", camera.baseline, kSmallest));
  FACET_RETURN_IF_ERROR(CheckRange("the disparity offset", camera.disparity_offset, -kLargest));
  if (std::min(calibration.width, calibration.height) <= 0 &&
      (calibration.width != 0 || calibration.height != 0)) {
    return BadInput(kInvalid, "the image size is %dx%d; give both sides, or neither",
                    calibration.width, calibration.height);
  }
  if (!calibration.raw) return absl::OkStatus();
  FACET_RETURN_IF_ERROR(About("the raw left camera", CheckRawCamera(calibration.raw->front())));
  return About("the raw right camera", CheckRawCamera(calibration.raw->back()));
}

absl::Status CheckCalibration(const Calibration& calibration, int width, int height, bool rectify) {
  FACET_RETURN_IF_ERROR(About("`calibration`", CheckCameras(calibration)));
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
  return BadInput("CALIBRATION_SIZE_MISMATCH",
                  "`calibration` is for images of %dx%d, but these are %dx%d; %s",
                  calibration.width, calibration.height, width, height,
                  turned ? "they are turned by a quarter, as an EXIF orientation does; remove that "
                           "tag, or calibrate with the turned images"
                         : "give the calibration for this size");
}

std::vector<Warning> DoubtsAbout(const Calibration& calibration, int width, int height,
                                 bool rectify) {
  std::vector<Warning> doubts;
  const auto add = [&](const std::optional<Warning>& warning) {
    if (warning) doubts.push_back(*warning);
  };
  if (rectify) {
    add(LeavesNothing(calibration, width, height));
    add(MayBeFisheye(calibration.raw.value()[0], width));
  } else {
    add(NeedsRectifying(calibration, width, height));
  }
  add(IsOffCenter(calibration, width, height));
  add(HasOddBaseline(calibration.rectified.baseline));
  return doubts;
}

absl::Status RefusalFor(const Warning& doubt) {
  return BadInput(doubt.code, doubt.message + ". To solve all the same, set `trust_calibration`");
}

void AddDoubts(const std::vector<Warning>& doubts, std::vector<Warning>& warnings) {
  // The others are then about black images.
  if (!doubts.empty() && doubts.front().code == kLeavesNothing) warnings.clear();
  warnings.insert(warnings.begin(), doubts.begin(), doubts.end());
}

}  // namespace facet
