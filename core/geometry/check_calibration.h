// Refuses a calibration that makes no sense, or that does not suit the images.

#ifndef FACET_CORE_GEOMETRY_CHECK_CALIBRATION_H_
#define FACET_CORE_GEOMETRY_CHECK_CALIBRATION_H_

#include <array>

#include "absl/status/status.h"
#include "facet/calibration.h"

namespace facet {

bool IsRotation(const std::array<double, 9>& matrix);

// These two check the numbers alone, and leave it to the caller to name them.
absl::Status CheckRawCamera(const RawCamera& camera);
absl::Status CheckCameras(const Calibration& calibration);

// The numbers, and that they are for images of this size, which with `rectify` are raw.
absl::Status CheckCalibration(const Calibration& calibration, int width, int height, bool rectify);

}  // namespace facet

#endif  // FACET_CORE_GEOMETRY_CHECK_CALIBRATION_H_
