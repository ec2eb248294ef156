#include "proto/convert/calibration.h"

#include <string_view>
#include <vector>

#include "core/base/status.h"
#include "proto/convert/fields.h"

namespace facet {

v1::StereoCamera ToProto(const StereoCamera& camera) {
  v1::StereoCamera message;
  WriteFields(camera, message);
  return message;
}

// The units are in the same order, after the message's unspecified zero.
v1::LengthUnit ToProto(std::optional<LengthUnit> unit) {
  return static_cast<v1::LengthUnit>(unit ? static_cast<int>(*unit) + 1 : 0);
}

absl::StatusOr<Calibration> FromProto(const v1::Calibration& message, int width, int height) {
  if (StereoCamera camera; message.has_camera() && ReadFields(message.camera(), camera))
    return Calibration{.rectified = camera};
  const v1::CalibrationFiles& files = message.files();
  if (files.contents().empty()) {
    return BadInput("CALIBRATION_INVALID",
                    "`calibration` is empty; set its `files` or its `camera`");
  }
  if (!v1::LengthUnit_IsValid(files.unit())) {
    return BadInput("CALIBRATION_INVALID", "`calibration_unit` is unknown; set it to a LengthUnit");
  }
  CalibrationHints hints = {.width = width, .height = height};
  if (files.unit() != v1::LENGTH_UNIT_UNSPECIFIED)
    hints.unit = static_cast<LengthUnit>(files.unit() - 1);
  if (files.cameras_size() == 2) {
    hints.cameras = {files.cameras(0), files.cameras(1)};
  } else if (!files.cameras().empty()) {
    return BadInput(
        "OPTION_INVALID",
        "`calibration_cameras` must be two numbers, the left camera's and the right one's");
  }
  const std::vector<std::string_view> contents(files.contents().begin(), files.contents().end());
  return ReadCalibration(contents, hints);
}

}  // namespace facet
