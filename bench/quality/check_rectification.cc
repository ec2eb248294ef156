// Checks calibrations against OpenCV, which writes the files, rectifies the rigs and makes the
// maps.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <opencv2/calib3d.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/strings/str_format.h"
#include "core/geometry/rectify.h"
#include "facet/calibration.h"

namespace facet::bench {
namespace {

constexpr int kWidth = 640;
constexpr int kHeight = 480;
constexpr double kNoMatch = std::numeric_limits<double>::infinity();

struct Rig {
  std::vector<double> distortion;
  bool fisheye = false;
  std::array<cv::Matx33d, 2> k = {cv::Matx33d(520, 0, 315, 0, 523, 244, 0, 0, 1),
                                  cv::Matx33d(512, 0, 327, 0, 511, 236, 0, 0, 1)};
  cv::Vec3d translation = {-120, 4, 9};  // In millimetres.
  cv::Mat rotation;
  std::array<cv::Mat, 2> r;
  std::array<cv::Mat, 2> p;
  cv::Mat q;
};

Rig RectifiedRig(const std::vector<double>& d, bool fisheye) {
  Rig rig = {.distortion = d, .fisheye = fisheye};
  cv::Rodrigues(cv::Vec3d(0.02, 0.12, -0.03), rig.rotation);
  const cv::Size size(kWidth, kHeight);
  // The flag 0 lets the principal points differ.
  if (fisheye) {
    cv::fisheye::stereoRectify(rig.k[0], d, rig.k[1], d, size, rig.rotation, rig.translation,
                               rig.r[0], rig.r[1], rig.p[0], rig.p[1], rig.q, 0);
  } else {
    cv::stereoRectify(rig.k[0], d, rig.k[1], d, size, rig.rotation, rig.translation, rig.r[0],
                      rig.r[1], rig.p[0], rig.p[1], rig.q, 0);
  }
  return rig;
}

enum class Content { kProjections, kReprojection, kPose };

std::string Write(const Rig& rig, const char* extension, Content content) {
  cv::FileStorage file(extension, cv::FileStorage::WRITE | cv::FileStorage::MEMORY);
  file << "imageSize" << cv::Size(kWidth, kHeight) << "fisheye_model" << (rig.fisheye ? 1 : 0);
  file << "M1" << cv::Mat(rig.k[0]) << "D1" << cv::Mat(rig.distortion);
  file << "M2" << cv::Mat(rig.k[1]) << "D2" << rig.distortion;
  file << "R" << rig.rotation << "T" << rig.translation;
  if (content == Content::kProjections) {
    file << "R1" << rig.r[0] << "R2" << rig.r[1] << "P1" << rig.p[0] << "P2" << rig.p[1];
  }
  if (content == Content::kReprojection) file << "Q" << rig.q;
  return file.releaseAndGetString();
}

// The largest distance between the two maps, in pixels. From a pose alone facet chooses its own
// rectified camera, which OpenCV is then given.
double MapError(const Rig& rig, const Calibration& calibration, Content content, View view) {
  const int side = view == View::kLeft ? 0 : 1;
  const StereoCamera& c = calibration.rectified;
  const cv::Mat p = content == Content::kPose
                        ? cv::Mat(cv::Matx33d(c.fx, 0, c.cx, 0, c.fy, c.cy, 0, 0, 1))
                        : rig.p[side];
  cv::Mat xs;
  cv::Mat ys;
  const cv::Size size(kWidth, kHeight);
  if (rig.fisheye) {
    cv::fisheye::initUndistortRectifyMap(rig.k[side], rig.distortion, rig.r[side], p, size,
                                         CV_32FC1, xs, ys);
  } else {
    cv::initUndistortRectifyMap(rig.k[side], rig.distortion, rig.r[side], p, size, CV_32FC1, xs,
                                ys);
  }

  const RawLocator locator(calibration, view, kWidth, kHeight);
  double error = 0;
  for (int y = 0; y < kHeight; y += 7) {
    for (int x = 0; x < kWidth; x += 7) {
      const cv::Point2d expected(xs.at<float>(y, x), ys.at<float>(y, x));
      if (!expected.inside(cv::Rect2d(0, 0, kWidth - 1, kHeight - 1))) continue;
      const RawPosition at = locator.At(x, y);
      if (!at.shown()) return kNoMatch;
      error = std::max(error, std::hypot(at.x - expected.x, at.y - expected.y));
    }
  }
  return error;
}

bool Check(const Rig& rig, const char* extension, Content content) {
  const std::string file = Write(rig, extension, content);
  const absl::StatusOr<Calibration> calibration =
      ParseCalibration(std::array{std::string_view(file)}, LengthUnit::kMillimeter);
  if (!calibration.ok()) {
    absl::PrintF("%s\n", calibration.status().ToString());
    return false;
  }
  const double map_error = std::max(MapError(rig, *calibration, content, View::kLeft),
                                    MapError(rig, *calibration, content, View::kRight));
  const double baseline_error =
      std::abs(calibration->rectified.baseline - cv::norm(rig.translation) / 1000);
  constexpr std::array kContents = {"P1, P2", "Q", "R, T"};
  absl::PrintF("%-8s %2d coefficients  %s  %-6s  map %.1e px  baseline %.1e m\n",
               rig.fisheye ? "fisheye" : "pinhole", rig.distortion.size(), extension,
               kContents[static_cast<int>(content)], map_error, baseline_error);
  return map_error < 1e-3 && baseline_error < 1e-9;
}

bool CheckAll() {
  const std::vector<double> all = {-0.2,  0.06, 1e-3,  -2e-3, 0.01,  0.05, -0.01,
                                   0.004, 2e-3, -1e-3, 3e-3,  -5e-4, 0.02, -0.01};
  std::vector<Rig> rigs = {RectifiedRig({-0.03, 0.01, -0.004, 0.001}, true)};
  for (const int count : {4, 5, 8, 12, 14}) {
    rigs.push_back(RectifiedRig({all.begin(), all.begin() + count}, false));
  }
  bool good = true;
  for (const Rig& rig : rigs) {
    for (const Content content : {Content::kProjections, Content::kReprojection, Content::kPose}) {
      for (const char* extension : {".yml", ".xml"}) good &= Check(rig, extension, content);
    }
  }
  return good;
}

}  // namespace
}  // namespace facet::bench

int main() { return facet::bench::CheckAll() ? EXIT_SUCCESS : EXIT_FAILURE; }
