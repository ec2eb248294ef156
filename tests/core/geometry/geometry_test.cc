#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "core/geometry/depth.h"
#include "core/geometry/rectify.h"
#include "facet/solve.h"
#include "gmock/gmock.h"
#include "tests/support/rig.h"
#include "tests/support/status.h"

namespace facet::test {
namespace {

Image Rectify(const Image& raw, const Calibration& calibration, View view, Context& context) {
  return Remap(raw, RectificationMap(calibration, view, raw.width(), raw.height(), context),
               context);
}

using testing::DoubleNear;
using testing::Pointwise;

TEST(Depth, KeepsUnknownValuesAndEndsAtInfinity) {
  Raster<float> disparity(4, 1);
  std::ranges::copy(std::array{22.F, -8.F, -9.F, NAN}, disparity.data());
  Context context;
  const StereoCamera camera = {500, 500, 0, 0, 0.12, 8};
  EXPECT_THAT(DepthOf(disparity, camera, context).values(),
              testing::ElementsAre(2, INFINITY, INFINITY, testing::IsNan()));
  EXPECT_EQ(PlaneOf({.offset = 22}, camera, View::kLeft), (Plane{{0, 0, 1}, 2}));
  EXPECT_EQ(PlaneOf({.offset = -8}, camera, View::kLeft), std::nullopt);
  EXPECT_EQ(PlaneOf({.offset = -9}, camera, View::kRight), std::nullopt);
}

TEST(Depth, GivesBackTheProjectedPointsAndTheirPlaneFromEitherView) {
  const StereoCamera camera = {500, 480, 300, 200, kRigBaseline, 17};
  Context context;
  for (const View view : {View::kLeft, View::kRight}) {
    const bool left = view == View::kLeft;
    const auto seen = [&](double x, double y) {
      return HitWall(left ? 0 : kRigBaseline, {(x - (left ? 300 : 317)) / 500, (y - 200) / 480, 1});
    };
    const auto disparity = [&](double x, double y) {
      const Vector p = seen(x, y);
      return (300 + 500 * p[0] / p[2]) - (317 + 500 * (p[0] - kRigBaseline) / p[2]);
    };
    const Raster<float> depth =
        DepthOf(Raster<float>(1, 1, static_cast<float>(disparity(40, 70))), camera, context);
    EXPECT_THAT(PointOf(40, 70, depth[0], camera, view), Pointwise(DoubleNear(1e-5), seen(40, 70)));

    const double d = disparity(0, 0);
    const Plane plane =
        PlaneOf({d, disparity(1, 0) - d, disparity(0, 1) - d}, camera, view).value();
    EXPECT_THAT(plane.normal, Pointwise(DoubleNear(1e-9), kWall.normal));
    EXPECT_NEAR(plane.distance, kWall.distance, 1e-9);
  }
}

TEST(Depth, KeepsTheDistanceOfAPlaneBetweenTheCamerasPositive) {
  // X = 0.05, which the right camera at X = 0.2 sees in the left half of its view.
  const StereoCamera camera = {500, 500, 0, 0, kRigBaseline, 0};
  const Plane plane = PlaneOf({.dx = -0.2 / 0.15}, camera, View::kRight).value();
  EXPECT_THAT(plane.normal, Pointwise(DoubleNear(1e-12), Vector{1, 0, 0}));
  EXPECT_NEAR(plane.distance, 0.05, 1e-12);
}

// The mean error against a rendering by the ideal camera, moved down by `shift` rows.
double ErrorOf(const Image& image, const StereoCamera& camera, View view, double shift = 0) {
  const Image ideal = RenderWall(view, [&](int x, int y) {
    return Vector{(x - CenterColumnOf(camera, view)) / camera.fx,
                  (y - shift - camera.cy) / camera.fy, 1};
  });
  double sum = 0;
  int count = 0;
  for (size_t i = 0; i < ideal.channels[0].size(); ++i) {
    if (!image.mask.empty() && image.mask[i] == 0) continue;
    sum += std::abs(image.channels[0][i] - ideal.channels[0][i]);
    ++count;
  }
  EXPECT_GT(count, kRigWidth * kRigHeight * 3 / 4);
  return sum / count;
}

void ExpectIdealViews(const Calibration& truth, const Calibration& calibration) {
  Context context;
  for (const View view : {View::kLeft, View::kRight}) {
    const Image raw = RawView(truth, view);
    const Image rectified = Rectify(raw, calibration, view, context);
    const double error = ErrorOf(rectified, calibration.rectified, view);
    EXPECT_LT(error, ErrorOf(raw, calibration.rectified, view) / 15);
    // The rows are right to a tenth of a pixel.
    EXPECT_LT(error, ErrorOf(rectified, calibration.rectified, view, 0.2));
    EXPECT_LT(error, ErrorOf(rectified, calibration.rectified, view, -0.2));
  }
}

TEST(Rectify, GivesTheViewsOfIdealCameras) {
  for (const bool fisheye : {false, true}) ExpectIdealViews(Rig(fisheye), Rig(fisheye));
}

TEST(Rectify, FindsTheRotationsFromTheCamerasRelativePose) {
  // Opposite turns about one axis, so that the even split of the turn is the scene's own frame.
  Calibration rig = Rig(false);
  auto& [left, right] = rig.raw.value();
  left.rotation = Turn(0.07, 0);
  right.rotation = Turn(-0.07, 0);
  Vector translation = {right.rotation[0], right.rotation[1], right.rotation[2]};
  for (double& value : translation) value *= -kRigBaseline;
  const auto list = [](const auto& numbers) { return absl::StrJoin(numbers, ", "); };
  const std::string file = absl::StrFormat(
      "cameraMatrix1: [%s]\ndistCoeffs1: [%s]\ncameraMatrix2: [%s]\ndistCoeffs2: [%s]\n"
      "R: [%s]\nT: [%s]\n",
      list(left.matrix), list(left.distortion), list(right.matrix), list(right.distortion),
      list(Turn(0.14, 0)), list(translation));
  const Calibration found =
      Ok(ParseCalibration(std::array{std::string_view(file)}, LengthUnit::kMeter));
  EXPECT_NEAR(found.rectified.baseline, kRigBaseline, 1e-6);
  ExpectIdealViews(rig, found);
}

Calibration Undistorted() {
  const RawCamera camera = {.matrix = {128, 0, 80, 0, 128, 60, 0, 0, 1}, .rotation = Turn(0, 0)};
  return {.rectified = {128, 128, 80, 60, kRigBaseline, 0}, .raw = {{camera, camera}}};
}

TEST(Rectify, LeavesARectifiedViewAsItIs) {
  const Image raw = RawView(Rig(false), View::kLeft);
  Context context;
  const Image rectified = Rectify(raw, Undistorted(), View::kLeft, context);
  EXPECT_TRUE(rectified.channels == raw.channels);
  EXPECT_TRUE(rectified.mask.empty());
}

TEST(Rectify, MovesTheMaskAndKeepsMaskedValuesOut) {
  Image raw = {.channels = {Raster<float>(kRigWidth, kRigHeight, 0.5F)},
               .mask = Raster<uint8_t>(kRigWidth, kRigHeight, 1)};
  raw.mask(50, 50) = 0;
  raw.channels[0](50, 50) = 1;
  Calibration calibration = Undistorted();
  calibration.rectified.disparity_offset = 3.25;
  Context context;
  const Image rectified = Rectify(raw, calibration, View::kRight, context);
  for (int y = 0; y < kRigHeight; ++y) {
    for (int x = 0; x < kRigWidth; ++x) {
      const bool masked = x < 3 || (x == 53 && y == 50);
      ASSERT_EQ(rectified.mask(x, y) == 0, masked) << x << ", " << y;
      ASSERT_EQ(rectified.channels[0](x, y), masked ? 0 : 0.5F) << x << ", " << y;
    }
  }
}

TEST(Rectify, DoesNotRepeatThePictureWhereTheModelTurnsBack) {
  Calibration calibration = Undistorted();
  calibration.raw.value()[0].distortion = {-1, 0, 0, 0};  // r - r^3 is largest at 0.577.
  const auto shows = [&](double radius) {
    return RawLocator(calibration, View::kLeft, 1000, 120).At(80 + 128 * radius, 60).shown();
  };
  EXPECT_TRUE(shows(0.54));
  EXPECT_FALSE(shows(0.62));

  // A pole at 0.5 beside a zero. Past them the curve recovers, but no longer follows a lens.
  for (const double zero : {-4.01, -3.99}) {
    calibration.raw.value()[0].distortion = {zero, 0, 0, 0, 0, -4, 0, 0};
    EXPECT_TRUE(shows(0.45));
    EXPECT_FALSE(shows(0.7)) << zero;
  }
  calibration.raw.value()[0].distortion[0] = -4.00001;  // So near that they cancel.
  EXPECT_TRUE(shows(0.7));
}

TEST(Rectify, GivesTheSameValuesBesideTheBorderAsInside) {
  // A border that repeats the outer pixels moves all of the small image onto the quick path.
  const Image small = RawView(Rig(false), View::kLeft);
  Image large = {.channels = {Raster<float>(kRigWidth + 6, kRigHeight + 6)}};
  Raster<RawPosition> small_map(kRigWidth, kRigHeight);
  Raster<RawPosition> large_map(large.width(), large.height());
  for (int y = 0; y < large.height(); ++y) {
    for (int x = 0; x < large.width(); ++x) {
      large.channels[0](x, y) = small.channels[0](std::clamp(x - 3, 0, kRigWidth - 1),
                                                  std::clamp(y - 3, 0, kRigHeight - 1));
      if (!small_map.contains(x, y)) continue;
      small_map(x, y) = {static_cast<float>(x) + 0.25F, static_cast<float>(y) - 0.375F};
      large_map(x, y) = {small_map(x, y).x + 3, small_map(x, y).y + 3};
    }
  }
  Context context;
  const Image from_small = Remap(small, small_map, context);
  const Image from_large = Remap(large, large_map, context);
  for (int y = 0; y < kRigHeight; ++y) {
    for (int x = 0; x < kRigWidth; ++x) {
      ASSERT_EQ(from_small.channels[0](x, y), from_large.channels[0](x, y)) << x << ", " << y;
    }
  }
}

TEST(Lens, ProjectsOntoATiltedSensor) {
  RawCamera camera = Undistorted().raw.value()[0];
  camera.distortion = {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0.1, -0.2};
  // By OpenCV's reference: turn the ray about X and then Y, and keep the optical axis in place.
  const auto turned = [](Vector v) {
    v = {v[0], std::cos(0.1) * v[1] + std::sin(0.1) * v[2],
         std::cos(0.1) * v[2] - std::sin(0.1) * v[1]};
    return Vector{std::cos(-0.2) * v[0] - std::sin(-0.2) * v[2], v[1],
                  std::sin(-0.2) * v[0] + std::cos(-0.2) * v[2]};
  };
  const Vector axis = turned({0, 0, 1});
  const Vector ray = turned({0.5, -0.4, 1});
  const Point pixel = Lens(camera).Project(0.5, -0.4, 1).value();
  EXPECT_NEAR(pixel.x, 80 + 128 * (axis[2] * ray[0] / ray[2] - axis[0]), 1e-9);
  EXPECT_NEAR(pixel.y, 60 + 128 * (axis[2] * ray[1] / ray[2] - axis[1]), 1e-9);
}

TEST(Rectify, TakesAFieldOfViewAndKeepsTheMetres) {
  const Calibration rig = Rig(true);
  const Inputs inputs = {
      .first = RawView(rig, View::kLeft), .second = RawView(rig, View::kRight), .calibration = rig};
  const Result result = Ok(SolveDisparity(inputs, {.rectify = true, .field_of_view = 45}));
  EXPECT_NEAR(result.camera.value().fx, 80 / (std::numbers::sqrt2 - 1), 1e-9);
  const Vector point = PointOf(120, 30, result.depth(120, 30), result.camera.value(), View::kLeft);
  EXPECT_NEAR(Dot(point, kWall.normal), kWall.distance, 0.02);
  EXPECT_THAT(SolveDisparity(inputs, {.field_of_view = 45}).status(),
              IsError("OPTION_NOT_APPLICABLE", "needs `rectify`"));
}

TEST(Rectify, BlamesTheCalibrationThatLeavesNothing) {
  Calibration rig = Rig(false);
  const Image image = RawView(rig, View::kLeft);
  rig.rectified.cx = 5000;
  const Inputs inputs = {.first = image, .second = image, .calibration = rig};
  EXPECT_THAT(SolveDisparity(inputs, {.rectify = true}).status(),
              IsError("CALIBRATION_LEAVES_NOTHING", "`trust_calibration`"));
  Options trusting = {.rectify = true};
  trusting.trust_calibration = true;
  const Result result = Ok(SolveDisparity(inputs, trusting));
  EXPECT_THAT(result.summary.warnings,
              testing::ElementsAre(testing::Field(&Warning::code, "CALIBRATION_LEAVES_NOTHING")));
}

TEST(Rectify, MasksEverythingForAnAbsurdCamera) {
  const Image raw = {.channels = {Raster<float>(3, 1, 0.5F)}};
  std::vector<Calibration> absurd(3, Undistorted());
  absurd[0].raw.value()[0].rotation = Turn(3, 0);
  absurd[1].raw.value()[0].distortion.assign(14, std::numeric_limits<double>::max());
  absurd[2].rectified.fx = 0;
  Context context;
  for (const Calibration& calibration : absurd) {
    EXPECT_TRUE(Rectify(raw, calibration, View::kLeft, context).mask == Raster<uint8_t>(3, 1, 0));
  }
}

}  // namespace
}  // namespace facet::test
