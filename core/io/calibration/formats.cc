#include "core/io/calibration/formats.h"

#include <cmath>
#include <numbers>

#include "core/geometry/check_calibration.h"
#include "core/geometry/rectify.h"

namespace facet {
namespace {

RawCamera WithModel(const Entries& entries, const std::string& prefix, RawCamera camera) {
  if (entries.Has("fisheye_model")) {  // As OpenCV's calibration sample writes it.
    camera.fisheye = entries.Number("fisheye_model") != 0;
  } else if (entries.Has(prefix + "distortion_model")) {
    const std::string model = entries.Text(prefix + "distortion_model");
    camera.fisheye = IsAnyOf(model, {"equidistant", "equi", "fisheye"});
    if (!camera.fisheye &&
        !IsAnyOf(model, {"plumb_bob", "rational_polynomial", "radtan", "radial-tangential",
                         "radial_tangential", "pinhole", "none", ""})) {
      Refuse(kUnsupported,
             "the distortion model is \"%s\"; calibrate with plumb_bob, radtan, "
             "rational_polynomial or equidistant",
             Excerpt(model));
    }
  } else {
    return camera;
  }
  // Some drivers pad every model to five coefficients. Here only a fisheye keeps four, so that
  // four on any other camera tell of a model that was never named.
  std::vector<double>& k = camera.distortion;
  if (k.size() == 4 || (k.size() == 5 && k.back() == 0)) k.resize(camera.fisheye ? 4 : 5);
  return camera;
}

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

Entries Merged(EntryFiles files) {
  Entries all;
  for (const Entries& file : files) all.Merge(file);
  return all;
}

void ReadSize(const Entries& entries, std::string_view both, Calibration& calibration) {
  const std::string_view width = entries.Choose({"width", "image_width"});
  const std::string_view height = entries.Choose({"height", "image_height"});
  std::array<double, 2> size = {};
  if (entries.Has(both)) {
    size = entries.Array<2>(both);
  } else if (entries.Has(width) || entries.Has(height)) {
    size = {entries.Number(width), entries.Number(height)};
  }
  SetSize(size[0], size[1], calibration);
}

void SetSize(double width, double height, Calibration& calibration) {
  const auto is_side = [](double n) { return n >= 0 && n <= 1e6 && n == std::floor(n); };
  if (!is_side(width) || !is_side(height))
    Refuse(kInvalid, "%gx%g is not the size of an image", width, height);
  calibration.width = static_cast<int>(width);
  calibration.height = static_cast<int>(height);
}

std::vector<double> ReadEach(const Entries& entries, const std::string& prefix,
                             std::initializer_list<const char*> names) {
  std::vector<double> numbers;
  for (const char* name : names) numbers.push_back(entries.Number(prefix + name));
  return numbers;
}

StereoCamera ReadProjections(const Entries& entries, std::string_view left,
                             std::string_view right) {
  const Projection first = entries.Array<12>(left);
  return CameraOfProjections(first, entries.Array<12>(right));
}

RawCamera ReadLens(const Entries& entries, std::string_view matrix, std::string_view distortion) {
  return WithModel(entries, "", {entries.Array<9>(matrix), entries.Numbers(distortion)});
}

RawCamera ReadPinhole(const Entries& entries, const std::string& prefix) {
  if (const std::string model = entries.Text(prefix + "camera_model");
      !IsAnyOf(model, {"pinhole"})) {
    Refuse(kUnsupported,
           "the camera model is \"%s\"; calibrate with pinhole-radtan, or for a fisheye with "
           "pinhole-equi",
           Excerpt(model));
  }
  const RawCamera camera = {CameraMatrix(entries.Array<4>(prefix + "intrinsics")),
                            entries.Numbers(entries.Choose({prefix + "distortion_coeffs",
                                                            prefix + "distortion_coefficients"}))};
  entries.Text(prefix + "distortion_model");  // These formats must name it.
  return WithModel(entries, prefix, camera);
}

Pose ReadPose(const Entries& entries, const std::string& name) {
  std::vector<double> m = entries.Numbers(name);
  if (m.size() == 16 && std::ranges::equal(std::span(m).last(4), std::array{0., 0., 0., 1.}))
    m.resize(12);
  if (m.size() == 12) {
    const std::array rotation = {m[0], m[1], m[2], m[4], m[5], m[6], m[8], m[9], m[10]};
    if (IsRotation(rotation)) return PoseOf(rotation, {m[3], m[7], m[11]});
  }
  Refuse(kInvalid, "%s must be [R t; 0 0 0 1] with a rotation R, row by row; decimals take a point",
         name);
}

std::array<double, 9> RotationOfVector(const std::array<double, 3>& vector) {
  const auto [x, y, z] = vector;
  const double angle = std::sqrt(x * x + y * y + z * z);
  if (angle >= std::numbers::pi)
    Refuse(kInvalid, "a rotation vector has the length %g; give it in radians, below pi", angle);
  const double scale = angle > 0 ? Tangent(angle / 2) / angle : 0;
  std::array<double, 9> rotation = {};
  Eigen::Map<Matrix3>(rotation.data()) =
      Eigen::Quaterniond(1, scale * x, scale * y, scale * z).normalized().toRotationMatrix();
  return rotation;
}

double BaselineOf(const Eigen::Vector3d& translation) {
  const auto [x, y, z] = std::array{translation.x(), translation.y(), translation.z()};
  if (std::abs(y) > std::abs(x) && std::abs(y) > std::abs(z)) {
    Refuse(kUnsupported,
           "one camera is above the other, but disparity runs along rows; turn the images by a "
           "quarter and calibrate with those");
  }
  if (std::abs(y) > std::abs(x) || std::abs(z) > std::abs(x))
    Refuse(kUnsupported, "one camera is behind the other, but they must be side by side");
  if (x > 0) {
    Refuse(kUnsupported,
           "the cameras are swapped: the second is to the left of the first; give or calibrate the "
           "left camera first");
  }
  if (x == 0)
    Refuse(kIncomplete, "there is no baseline; give a stereo calibration, with its right camera");
  return std::sqrt(x * x + y * y + z * z);
}

StereoCamera CameraOfProjections(const Projection& left, const Projection& right) {
  if (!IsRectified(left) || !IsRectified(right)) {
    Refuse(kInvalid,
           "a projection matrix must be [fx 0 cx tx; 0 fy cy ty; 0 0 1 tz], row by row, with fx "
           "and fy above 0");
  }
  const Eigen::Vector3d translation = TranslationOf(right) - TranslationOf(left);
  BaselineOf(translation);            // For its refusals.
  constexpr double kTolerance = 0.5;  // In pixels.
  for (const int i : {0, 5, 6}) {
    if (std::abs(left[i] - right[i]) <= kTolerance) continue;
    Refuse(kInvalid,
           "the cameras are not a rectified pair, which shares fx, fy and cy: one has %g and the "
           "other %g; give both from one stereo calibration",
           left[i], right[i]);
  }
  return {.fx = left[0],
          .fy = left[5],
          .cx = left[2],
          .cy = left[6],
          .baseline = -translation.x(),
          .disparity_offset = right[2] - left[2]};
}

Calibration DeriveCalibration(const Pose& left_to_right, std::array<RawCamera, 2> cameras,
                              const Calibration& sized) {
  const Matrix3 rotation = left_to_right.linear();
  if (!IsRotation(std::span<const double, 9>(rotation.data(), 9)))
    Refuse(kInvalid, "R is not a rotation matrix");
  // Each camera turns half the way to the other. Then both turn until X runs along the baseline.
  const Eigen::Quaterniond half = Half(Eigen::Quaterniond(rotation));
  const Eigen::Vector3d t = half.conjugate() * left_to_right.translation();
  StereoCamera pair = {.baseline = BaselineOf(t)};
  const Eigen::Quaterniond level = Half(Eigen::Quaterniond(-t.x(), 0, -t.z(), t.y()));

  pair.fx = pair.fy = (cameras[0].matrix[4] + cameras[1].matrix[4]) / 2;
  for (const int side : {0, 1}) {
    RawCamera& camera = cameras[side];
    Eigen::Map<Matrix3> turn(camera.rotation.data());
    turn = (level * (side == 0 ? half : half.conjugate())).toRotationMatrix();
    pair.cx += (camera.matrix[2] - pair.fx * turn(0, 2) / turn(2, 2)) / 2;
    pair.cy += (camera.matrix[5] - pair.fy * turn(1, 2) / turn(2, 2)) / 2;
  }
  return {pair, sized.width, sized.height, std::move(cameras), /*derived=*/true};
}

}  // namespace facet
