#include "core/io/calibration/formats.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "core/geometry/check_calibration.h"

namespace facet {
namespace {

absl::Status ReadModel(const Entries& entries, const std::string& prefix, RawCamera& camera) {
  if (entries.Has("fisheye_model")) {  // As OpenCV's calibration sample writes it.
    FACET_ASSIGN_OR_RETURN(const double flag, entries.Number("fisheye_model"));
    camera.fisheye = flag != 0;
  } else if (entries.Has(prefix + "distortion_model")) {
    FACET_ASSIGN_OR_RETURN(const std::string model, entries.Text(prefix + "distortion_model"));
    camera.fisheye = IsAnyOf(model, {"equidistant", "equi", "fisheye"});
    if (!camera.fisheye &&
        !IsAnyOf(model, {"plumb_bob", "rational_polynomial", "radtan", "radial-tangential",
                         "radial_tangential", "pinhole", "none", ""})) {
      return BadInput("CALIBRATION_UNSUPPORTED",
                      absl::StrFormat("the distortion model is \"%s\"; calibrate with plumb_bob, "
                                      "radtan, rational_polynomial or equidistant",
                                      Excerpt(model)));
    }
  } else {
    return absl::OkStatus();
  }
  // Some drivers pad every model to five coefficients. Here only a fisheye keeps four, so that
  // four on any other camera tell of a model that was never named.
  std::vector<double>& k = camera.distortion;
  if (k.size() == 4 || (k.size() == 5 && k.back() == 0)) k.resize(camera.fisheye ? 4 : 5);
  return absl::OkStatus();
}

}  // namespace

Entries Merged(std::span<const Entries> files) {
  Entries all;
  for (const Entries& file : files) all.Merge(file);
  return all;
}

absl::Status ReadSize(const Entries& entries, std::string_view both, Calibration& calibration) {
  const std::string_view width = entries.Choose({"width", "image_width"});
  const std::string_view height = entries.Choose({"height", "image_height"});
  std::array<double, 2> size = {};
  if (entries.Has(both)) {
    FACET_ASSIGN_OR_RETURN(size, entries.Array<2>(both));
  } else if (entries.Has(width) || entries.Has(height)) {
    FACET_ASSIGN_OR_RETURN(size[0], entries.Number(width));
    FACET_ASSIGN_OR_RETURN(size[1], entries.Number(height));
  }
  return SetSize(size[0], size[1], calibration);
}

absl::Status SetSize(double width, double height, Calibration& calibration) {
  const auto is_side = [](double n) { return n >= 0 && n <= 1e6 && n == std::floor(n); };
  if (!is_side(width) || !is_side(height)) {
    return BadInput("CALIBRATION_INVALID",
                    absl::StrFormat("%gx%g is not the size of an image", width, height));
  }
  calibration.width = static_cast<int>(width);
  calibration.height = static_cast<int>(height);
  return absl::OkStatus();
}

absl::StatusOr<std::vector<double>> ReadEach(const Entries& entries, const std::string& prefix,
                                             std::initializer_list<const char*> names) {
  std::vector<double> numbers;
  for (const char* name : names) {
    FACET_ASSIGN_OR_RETURN(numbers.emplace_back(), entries.Number(prefix + name));
  }
  return numbers;
}

absl::StatusOr<StereoCamera> ReadProjections(const Entries& entries, std::string_view left,
                                             std::string_view right) {
  FACET_ASSIGN_OR_RETURN(const Projection first, entries.Array<12>(left));
  FACET_ASSIGN_OR_RETURN(const Projection second, entries.Array<12>(right));
  return CameraOfProjections(first, second);
}

std::array<double, 9> CameraMatrix(std::span<const double> intrinsics) {
  return {intrinsics[0], 0, intrinsics[2], 0, intrinsics[1], intrinsics[3], 0, 0, 1};
}

absl::StatusOr<RawCamera> ReadLens(const Entries& entries, std::string_view matrix,
                                   std::string_view distortion) {
  RawCamera camera;
  FACET_ASSIGN_OR_RETURN(camera.matrix, entries.Array<9>(matrix));
  FACET_ASSIGN_OR_RETURN(camera.distortion, entries.Numbers(distortion));
  FACET_RETURN_IF_ERROR(ReadModel(entries, "", camera));
  return camera;
}

absl::StatusOr<RawCamera> ReadPinhole(const Entries& entries, const std::string& prefix) {
  FACET_ASSIGN_OR_RETURN(const std::string model, entries.Text(prefix + "camera_model"));
  if (!IsAnyOf(model, {"pinhole"})) {
    return BadInput("CALIBRATION_UNSUPPORTED",
                    absl::StrFormat("the camera model is \"%s\"; calibrate with pinhole-radtan, or "
                                    "for a fisheye with pinhole-equi",
                                    Excerpt(model)));
  }
  FACET_ASSIGN_OR_RETURN(const auto intrinsics, entries.Array<4>(prefix + "intrinsics"));
  RawCamera camera = {.matrix = CameraMatrix(intrinsics)};
  FACET_ASSIGN_OR_RETURN(camera.distortion,
                         entries.Numbers(entries.Choose(
                             {prefix + "distortion_coeffs", prefix + "distortion_coefficients"})));
  FACET_RETURN_IF_ERROR(entries.Text(prefix + "distortion_model").status());
  FACET_RETURN_IF_ERROR(ReadModel(entries, prefix, camera));
  return camera;
}

absl::StatusOr<Pose> ReadPose(const Entries& entries, const std::string& name) {
  FACET_ASSIGN_OR_RETURN(std::vector<double> m, entries.Numbers(name));
  if (m.size() == 16 && std::ranges::equal(std::span(m).last(4), std::array{0., 0., 0., 1.})) {
    m.resize(12);
  }
  if (m.size() == 12) {
    const std::array rotation = {m[0], m[1], m[2], m[4], m[5], m[6], m[8], m[9], m[10]};
    if (IsRotation(rotation)) return PoseOf(rotation, {m[3], m[7], m[11]});
  }
  return BadInput(
      "CALIBRATION_INVALID",
      name + " must be [R t; 0 0 0 1] with a rotation R, row by row; decimals take a point");
}

}  // namespace facet
