// Refuses a calibration that makes no sense or does not suit the images, and doubts an unlikely
// one.

#ifndef FACET_CORE_GEOMETRY_CHECK_CALIBRATION_H_
#define FACET_CORE_GEOMETRY_CHECK_CALIBRATION_H_

#include <span>
#include <vector>

#include "absl/status/status.h"
#include "facet/calibration.h"
#include "facet/result.h"

namespace facet {

bool IsRotation(std::span<const double, 9> matrix);

// The numbers alone. It is for the caller to name them.
absl::Status CheckCameras(const Calibration& calibration);

// The numbers, and that they are for images of this size, which with `rectify` are raw.
absl::Status CheckCalibration(const Calibration& calibration, int width, int height, bool rectify);

// Why it would likely give wrong metres, the gravest first. The calibration has passed
// CheckCalibration for this size.
std::vector<Warning> DoubtsAbout(const Calibration& calibration, int width, int height,
                                 bool rectify);

// The error that a doubt about the metres is, unless the caller trusts the calibration.
absl::Status RefusalFor(const Warning& doubt);

// Puts them before the `warnings` about the images, since they may be their cause.
void AddDoubts(const std::vector<Warning>& doubts, std::vector<Warning>& warnings);

}  // namespace facet

#endif  // FACET_CORE_GEOMETRY_CHECK_CALIBRATION_H_
