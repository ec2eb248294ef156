#include "core/geometry/calibration_doubts.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "absl/strings/str_format.h"
#include "core/base/status.h"
#include "core/geometry/rectify.h"

namespace facet {
namespace {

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
