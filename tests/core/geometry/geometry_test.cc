#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "core/geometry/depth.h"
#include "core/geometry/rectify.h"
#include "core/synthetic/texture.h"
#include "facet/solve.h"
#include "gmock/gmock.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using test::Ok;
using testing::DoubleNear;
using testing::Pointwise;
using Vector = std::array<double, 3>;
using Matrix = std::array<double, 9>;

constexpr int kWidth = 160;
constexpr int kHeight = 120;
constexpr double kBaseline = 0.2;
constexpr Plane kWall = {.normal = {0.36, 0.48, 0.8}, .distance = 2};

double Dot(const Vector& a, const Vector& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
Vector Row(const Matrix& m, int i) { return {m[3 * i], m[3 * i + 1], m[3 * i + 2]}; }
Vector Times(const Matrix& m, const Vector& v) {
  return {Dot(Row(m, 0), v), Dot(Row(m, 1), v), Dot(Row(m, 2), v)};
}

// Where a ray from (origin, 0, 0) meets the wall.
Vector Hit(double origin, const Vector& ray) {
  const double t = (kWall.distance - kWall.normal[0] * origin) / Dot(kWall.normal, ray);
  return {origin + t * ray[0], t * ray[1], t * ray[2]};
}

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
  const StereoCamera camera = {500, 480, 300, 200, kBaseline, 17};
  Context context;
  for (const View view : {View::kLeft, View::kRight}) {
    const bool left = view == View::kLeft;
    const auto seen = [&](double x, double y) {
      return Hit(left ? 0 : kBaseline, {(x - (left ? 300 : 317)) / 500, (y - 200) / 480, 1});
    };
    const auto disparity = [&](double x, double y) {
      const Vector p = seen(x, y);
      return (300 + 500 * p[0] / p[2]) - (317 + 500 * (p[0] - kBaseline) / p[2]);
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
  const StereoCamera camera = {500, 500, 0, 0, kBaseline, 0};
  const Plane plane = PlaneOf({.dx = -0.2 / 0.15}, camera, View::kRight).value();
  EXPECT_THAT(plane.normal, Pointwise(DoubleNear(1e-12), Vector{1, 0, 0}));
  EXPECT_NEAR(plane.distance, 0.05, 1e-12);
}

// Turns about Z and then about Y.
Matrix Turn(double yaw, double roll) {
  const double c = std::cos(yaw);
  const double s = std::sin(yaw);
  const double p = std::cos(roll);
  const double q = std::sin(roll);
  return {c * p, -c * q, s, q, p, 0, -s * p, s * q, c};
}

// Toed in by seven degrees, and rolled against each other.
Calibration Rig(bool fisheye) {
  return {.rectified = {150, 150, 78, 61, kBaseline, 4},
          .raw = {{{{155, 0, 81, 0, 153, 58, 0, 0, 1},
                    {-0.2, 0.04, 0.004, -0.003},
                    fisheye,
                    Turn(0.06, 0.03)},
                   {{149, 0, 77, 0, 151, 63, 0, 0, 1},
                    {-0.15, 0.02, -0.002, 0.005},
                    fisheye,
                    Turn(-0.06, -0.02)}}}};
}

// The direction that a raw pixel sees: the lens model, inverted by iteration.
Vector RayOf(const RawCamera& camera, int x, int y) {
  const std::vector<double>& k = camera.distortion;
  const double u = (x - camera.matrix[2]) / camera.matrix[0];
  const double v = (y - camera.matrix[5]) / camera.matrix[4];
  double a = u;
  double b = v;
  for (int i = 0; i < 20; ++i) {
    const double s = a * a + b * b;
    if (camera.fisheye) {
      const double gain = 1 + s * (k[0] + s * (k[1] + s * (k[2] + s * k[3])));
      a = u / gain;
      b = v / gain;
    } else {
      const double gain = 1 + k[0] * s + k[1] * s * s;
      const double ab = a * b;
      a = (u - 2 * k[2] * ab - k[3] * (s + 2 * a * a)) / gain;
      b = (v - 2 * k[3] * ab - k[2] * (s + 2 * b * b)) / gain;
    }
  }
  const double angle = std::hypot(a, b);
  const double z = camera.fisheye && angle > 0 ? angle / std::tan(angle) : 1;
  return Times(camera.rotation, {a, b, z});
}

template <typename Ray>
Image Render(View view, Ray ray) {
  Image image = {.channels = {Raster<float>(kWidth, kHeight)}};
  for (int y = 0; y < kHeight; ++y) {
    for (int x = 0; x < kWidth; ++x) {
      const Vector p = Hit(view == View::kLeft ? 0 : kBaseline, ray(x, y));
      image.channels[0](x, y) = Texture{.seed = 3}.At({90 * p[0] / p[2], 90 * p[1] / p[2]})[0];
    }
  }
  return image;
}

Image RawView(const Calibration& rig, View view) {
  const RawCamera& camera = rig.raw.value()[view == View::kLeft ? 0 : 1];
  return Render(view, [&](int x, int y) { return RayOf(camera, x, y); });
}

// The mean error against a rendering by the ideal camera, moved down by `shift` rows.
double ErrorOf(const Image& image, const StereoCamera& camera, View view, double shift = 0) {
  const Image ideal = Render(view, [&](int x, int y) {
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
  EXPECT_GT(count, kWidth * kHeight * 3 / 4);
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
  Vector translation = Row(right.rotation, 0);
  for (double& value : translation) value *= -kBaseline;
  const auto list = [](const auto& numbers) { return absl::StrJoin(numbers, ", "); };
  const std::string file = absl::StrFormat(
      "cameraMatrix1: [%s]\ndistCoeffs1: [%s]\ncameraMatrix2: [%s]\ndistCoeffs2: [%s]\n"
      "R: [%s]\nT: [%s]\n",
      list(left.matrix), list(left.distortion), list(right.matrix), list(right.distortion),
      list(Turn(0.14, 0)), list(translation));
  const Calibration found =
      Ok(ParseCalibration(std::array{std::string_view(file)}, LengthUnit::kMeter));
  EXPECT_NEAR(found.rectified.baseline, kBaseline, 1e-6);
  ExpectIdealViews(rig, found);
}

Calibration Undistorted() {
  const RawCamera camera = {.matrix = {128, 0, 80, 0, 128, 60, 0, 0, 1}, .rotation = Turn(0, 0)};
  return {.rectified = {128, 128, 80, 60, kBaseline, 0}, .raw = {{camera, camera}}};
}

TEST(Rectify, LeavesARectifiedViewAsItIs) {
  const Image raw = RawView(Rig(false), View::kLeft);
  Context context;
  const Image rectified = Rectify(raw, Undistorted(), View::kLeft, context);
  EXPECT_TRUE(rectified.channels == raw.channels);
  EXPECT_TRUE(rectified.mask.empty());
}

TEST(Rectify, MovesTheMaskAndKeepsMaskedValuesOut) {
  Image raw = {.channels = {Raster<float>(kWidth, kHeight, 0.5F)},
               .mask = Raster<uint8_t>(kWidth, kHeight, 1)};
  raw.mask(50, 50) = 0;
  raw.channels[0](50, 50) = 1;
  Calibration calibration = Undistorted();
  calibration.rectified.disparity_offset = 3.25;
  Context context;
  const Image rectified = Rectify(raw, calibration, View::kRight, context);
  for (int y = 0; y < kHeight; ++y) {
    for (int x = 0; x < kWidth; ++x) {
      const bool masked = x < 3 || (x == 53 && y == 50);
      ASSERT_EQ(rectified.mask(x, y) == 0, masked) << x << ", " << y;
      ASSERT_EQ(rectified.channels[0](x, y), masked ? 0 : 0.5F) << x << ", " << y;
    }
  }
}

TEST(Rectify, DoesNotRepeatThePictureWhereTheModelTurnsBack) {
  Calibration calibration = Undistorted();
  calibration.raw.value()[0].distortion = {-1, 0, 0, 0};  // r - r^3 is largest at 0.577.
  const RectificationMap map(calibration, View::kLeft);
  EXPECT_TRUE(map.At(80 + 128 * 0.54, 60).has_value());
  EXPECT_FALSE(map.At(80 + 128 * 0.62, 60).has_value());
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
}  // namespace facet
