#include "bench/support/peers.h"

#include <algorithm>
#include <cstdint>
#include <limits>

#include "bench/support/report.h"
#include "core/base/context.h"
#include "core/image/fill_holes.h"
#include "opencv2/calib3d.hpp"
#include "opencv2/imgproc.hpp"
#include "opencv2/optflow.hpp"
#include "opencv2/video/tracking.hpp"

namespace facet::bench {
namespace {

cv::Mat ToBgr(const Image& image) {
  cv::Mat3b bgr(image.height(), image.width());
  for (int c = 0; c < 3; ++c) {
    const Raster<float>& channel = image.channels[image.channels.size() == 3 ? 2 - c : 0];
    for (int y = 0; y < bgr.rows; ++y) {
      for (int x = 0; x < bgr.cols; ++x) {
        bgr(y, x)[c] = cv::saturate_cast<uint8_t>(255 * channel(x, y));
      }
    }
  }
  return bgr;
}

// BT.601 rounded down, as cv::imread reads a PNG as grey. cv::cvtColor rounds to nearest, and that
// alone makes DIS 7% worse on the Sintel suite.
cv::Mat ToGreyBytes(const Image& image) {
  const cv::Mat3b bgr = ToBgr(image);
  cv::Mat1b grey(bgr.size());
  std::ranges::transform(bgr, grey.begin(), [](const cv::Vec3b& pixel) {
    return static_cast<uint8_t>((3737 * pixel[0] + 19234 * pixel[1] + 9797 * pixel[2]) >> 15);
  });
  return grey;
}

// SGBM gives no result in as many columns on the left as it has disparities.
cv::Mat PadLeft(const cv::Mat& image, int columns) {
  cv::Mat padded;
  cv::copyMakeBorder(image, padded, 0, 0, columns, 0, cv::BORDER_REPLICATE);
  return padded;
}

Field ToField(const cv::Mat& floats) {
  Field field;
  for (int c = 0; c < floats.channels(); ++c) {
    Raster<float>& component = field.components.emplace_back(floats.cols, floats.rows);
    cv::extractChannel(floats, cv::Mat1f(floats.rows, floats.cols, component.data()), c);
  }
  return field;
}

// OpenCV takes a multiple of 16.
int DisparitiesFor(const ScenePair& scene) { return (scene.range + 15) / 16 * 16; }

Field ToDisparity(const cv::Mat& fixed_point, Holes holes) {
  cv::Mat disparity;
  fixed_point.convertTo(disparity, CV_32F, 1.0 / static_cast<int>(cv::StereoMatcher::DISP_SCALE));
  disparity.setTo(std::numeric_limits<float>::quiet_NaN(), disparity < 0);
  if (holes == Holes::kKept) return ToField(disparity);
  Context context({.threads = 1});
  return FillHoles(ToField(disparity), context);
}

PeerResult RunFlow(const ScenePair& scene, cv::DenseOpticalFlow& method) {
  const cv::Mat first = ToGreyBytes(scene.inputs.first);
  const cv::Mat second = ToGreyBytes(scene.inputs.second);
  cv::Mat flow;
  const double ms = Milliseconds([&] { method.calc(first, second, flow); });
  return {ToField(flow), ms};
}

}  // namespace

void SetPeerThreads(int threads) { cv::setNumThreads(threads); }

PeerResult RunSgbm(const ScenePair& scene, SgbmMode mode, Holes holes) {
  const int disparities = DisparitiesFor(scene);
  const cv::Ptr<cv::StereoSGBM> sgbm = cv::StereoSGBM::create(
      /*minDisparity=*/0, disparities, /*blockSize=*/3, /*P1=*/108, /*P2=*/432,
      /*disp12MaxDiff=*/1, /*preFilterCap=*/15, /*uniquenessRatio=*/10,
      /*speckleWindowSize=*/100, /*speckleRange=*/2,
      mode == SgbmMode::kHh ? cv::StereoSGBM::MODE_HH : cv::StereoSGBM::MODE_SGBM_3WAY);
  const cv::Mat left = PadLeft(ToBgr(scene.inputs.first), disparities);
  const cv::Mat right = PadLeft(ToBgr(scene.inputs.second), disparities);
  cv::Mat fixed_point;
  const double ms = Milliseconds([&] { sgbm->compute(left, right, fixed_point); });

  return {ToDisparity(fixed_point.colRange(disparities, fixed_point.cols), holes), ms};
}

PeerResult RunBlockMatcher(const ScenePair& scene) {
  const cv::Ptr<cv::StereoBM> matcher =
      cv::StereoBM::create(DisparitiesFor(scene), /*blockSize=*/9);
  const cv::Mat left = ToGreyBytes(scene.inputs.first);
  const cv::Mat right = ToGreyBytes(scene.inputs.second);
  cv::Mat fixed_point;
  const double ms = Milliseconds([&] { matcher->compute(left, right, fixed_point); });
  return {ToDisparity(fixed_point, Holes::kFilled), ms};
}

PeerResult RunDis(const ScenePair& scene, DisScale scale) {
  const cv::Ptr<cv::DISOpticalFlow> dis =
      cv::DISOpticalFlow::create(cv::DISOpticalFlow::PRESET_MEDIUM);
  if (scale == DisScale::kFull) dis->setFinestScale(0);
  return RunFlow(scene, *dis);
}

PeerResult RunDeepFlow(const ScenePair& scene) {
  return RunFlow(scene, *cv::optflow::createOptFlow_DeepFlow());
}

Homography TrackCorners(const Image& first, const Image& second) {
  const cv::Mat grey = ToGreyBytes(first);
  std::vector<cv::Point2f> corners;
  cv::goodFeaturesToTrack(grey, corners, /*maxCorners=*/500, /*qualityLevel=*/0.01,
                          /*minDistance=*/10);
  std::vector<cv::Point2f> moved;
  std::vector<uint8_t> found;
  cv::Mat errors;
  cv::calcOpticalFlowPyrLK(grey, ToGreyBytes(second), corners, moved, found, errors);
  std::vector<cv::Point2f> from;
  std::vector<cv::Point2f> to;
  for (size_t i = 0; i < found.size(); ++i) {
    if (found[i] == 0) continue;
    from.push_back(corners[i]);
    to.push_back(moved[i]);
  }
  const cv::Matx33d matrix = cv::findHomography(from, to, cv::RANSAC, /*ransacReprojThreshold=*/1);
  return std::to_array(matrix.val);
}

double ResidualOf(const Homography& homography, const Image& first, const Image& second) {
  constexpr int kBorder = 30;
  const cv::Mat grey = ToGreyBytes(first);
  cv::Mat back;
  cv::warpPerspective(ToGreyBytes(second), back, cv::Matx33d(homography.data()), grey.size(),
                      cv::INTER_LINEAR | cv::WARP_INVERSE_MAP);
  const cv::Rect inner(kBorder, kBorder, grey.cols - 2 * kBorder, grey.rows - 2 * kBorder);
  return cv::norm(grey(inner), back(inner), cv::NORM_L1) / inner.area();
}

std::vector<Peer> PeersFor(Problem problem) {
  if (problem == Problem::kDisparity) {
    return {{"StereoBM", RunBlockMatcher},
            {"SGBM 3-way", [](const ScenePair& s) { return RunSgbm(s, SgbmMode::kThreeWay); }},
            {"SGBM HH", [](const ScenePair& s) { return RunSgbm(s, SgbmMode::kHh); }}};
  }
  return {{"DIS medium", [](const ScenePair& s) { return RunDis(s, DisScale::kMedium); }},
          {"DIS full", [](const ScenePair& s) { return RunDis(s, DisScale::kFull); }},
          {"DeepFlow", RunDeepFlow}};
}

}  // namespace facet::bench
