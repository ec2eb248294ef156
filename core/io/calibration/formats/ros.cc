// ROS's CameraInfo: the file of camera_calibration, or the echo of a topic.

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "absl/strings/ascii.h"
#include "core/io/calibration/formats.h"
#include "core/io/calibration/parts.h"

namespace facet {
namespace {

std::string_view RosProjection(const Entries& file) {
  return file.Choose({"projection_matrix", "P"});
}

bool IsRos(const Entries& file) { return file.Has(RosProjection(file)); }

struct RosCamera {
  Projection projection = {};
  RawCamera raw;
  std::array<double, 2> size = {};
  int leftness = 0;
};

// How much more often the camera's names say "left" than "right". Counting lets a part that both
// cameras share, such as "left_wrist", cancel out.
int LeftnessOf(const Entries& file) {
  const std::string names =
      absl::AsciiStrToLower(file.Text(file.Choose({"header.frame_id", "frame_id"})).value_or("") +
                            " " + file.Text("camera_name").value_or(""));
  int leftness = 0;
  for (std::string_view rest = names; !rest.empty(); rest.remove_prefix(1))
    leftness += (rest.starts_with("left") ? 1 : 0) - (rest.starts_with("right") ? 1 : 0);
  return leftness;
}

// ROS puts the baseline on the right camera, but depthai-ros puts it on the left one, with either
// sign, and gives both one principal point. Only names or the order tell such a pair's sides.
bool AreReversed(const RosCamera& first, const RosCamera& second) {
  if (first.leftness != second.leftness) return first.leftness < second.leftness;
  const Projection& p = first.projection;
  const Projection& q = second.projection;
  if (q[3] == 0 && p[2] == q[2]) return false;
  return p[3] <= 0 && std::abs(p[3]) + std::abs(p[7]) > std::abs(q[3]) + std::abs(q[7]);
}

// The matrices are for the whole sensor. This brings them to the images that were cut from it by
// the region of interest, and then binned.
absl::Status ApplyWindow(const Entries& file, RosCamera& camera) {
  constexpr std::array<std::array<const char*, 3>, 2> kNames = {
      {{"roi.x_offset", "roi.width", "binning_x"}, {"roi.y_offset", "roi.height", "binning_y"}}};
  for (const int axis : {0, 1}) {
    FACET_ASSIGN_OR_RETURN(const double offset, file.NumberOr(kNames[axis][0], 0));
    FACET_ASSIGN_OR_RETURN(const double length, file.NumberOr(kNames[axis][1], 0));
    FACET_ASSIGN_OR_RETURN(double binning, file.NumberOr(kNames[axis][2], 0));
    binning = std::max(binning, 1.0);
    const auto apply = [&](std::span<double> matrix) {
      const size_t columns = matrix.size() / 3;
      for (size_t i = 0; i < columns; ++i) {
        double& value = matrix[axis * columns + i];
        value = (value - offset * matrix[2 * columns + i]) / binning;
      }
    };
    apply(camera.projection);
    apply(camera.raw.matrix);
    camera.size[axis] = std::floor((length > 0 ? length : camera.size[axis]) / binning);
  }
  return absl::OkStatus();
}

absl::StatusOr<RosCamera> ReadRosCamera(const Entries& file, const Calibration& sensor,
                                        const CalibrationHints& hints) {
  RosCamera camera = {.leftness = LeftnessOf(file)};
  FACET_ASSIGN_OR_RETURN(camera.projection, file.Array<12>(RosProjection(file)));
  FACET_ASSIGN_OR_RETURN(camera.raw, ReadLens(file, file.Choose({"camera_matrix", "K"}),
                                              file.Choose({"distortion_coefficients", "D"})));
  FACET_ASSIGN_OR_RETURN(camera.raw.rotation,
                         file.Array<9>(file.Choose({"rectification_matrix", "R"})));
  camera.size = {1.0 * sensor.width, 1.0 * sensor.height};
  // Some drivers state a window, and give the size and the matrices of their images all the same.
  if (sensor.width == 0 || sensor.width != hints.width || sensor.height != hints.height) {
    FACET_RETURN_IF_ERROR(ApplyWindow(file, camera));
  }
  return camera;
}

absl::StatusOr<Calibration> ReadRos(std::span<const Entries> files, const CalibrationHints& hints) {
  Calibration calibration;
  FACET_RETURN_IF_ERROR(ReadSize(Merged(files), "image_size", calibration));
  FACET_ASSIGN_OR_RETURN(RosCamera left, ReadRosCamera(files.front(), calibration, hints));
  FACET_ASSIGN_OR_RETURN(RosCamera right, ReadRosCamera(files.back(), calibration, hints));
  if (AreReversed(left, right)) std::swap(left, right);
  if (right.projection[3] == 0) left.projection[3] = std::abs(left.projection[3]);
  if (files.size() == 1) left.projection[3] = left.projection[7] = 0;

  FACET_ASSIGN_OR_RETURN(calibration.rectified,
                         CameraOfProjections(left.projection, right.projection));
  FACET_RETURN_IF_ERROR(SetSize(left.size[0], left.size[1], calibration));
  // A driver that rectifies by itself may leave the raw camera at zero.
  const auto is_set = [](const RawCamera& raw) {
    return raw.matrix[0] != 0 && raw.rotation != std::array<double, 9>{};
  };
  if (files.size() == 2 && is_set(left.raw) && is_set(right.raw)) {
    calibration.raw = {left.raw, right.raw};
  }
  return calibration;
}

}  // namespace

const CalibrationFormat kRosFormat = {"ROS", LengthUnit::kMeter, Syntax::kTree, IsRos, ReadRos};

}  // namespace facet
