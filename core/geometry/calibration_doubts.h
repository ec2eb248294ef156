// Doubts about a calibration that can be used, but would likely give wrong metres.

#ifndef FACET_CORE_GEOMETRY_CALIBRATION_DOUBTS_H_
#define FACET_CORE_GEOMETRY_CALIBRATION_DOUBTS_H_

#include <vector>

#include "absl/status/status.h"
#include "facet/calibration.h"
#include "facet/result.h"

namespace facet {

// The gravest first. The calibration has passed CheckCalibration for this size.
std::vector<Warning> DoubtsAbout(const Calibration& calibration, int width, int height,
                                 bool rectify);

// The error that a doubt about the metres is, unless the caller trusts the calibration.
absl::Status RefusalFor(const Warning& doubt);

// Puts them before the `warnings` about the images, since they may be their cause.
void AddDoubts(const std::vector<Warning>& doubts, std::vector<Warning>& warnings);

}  // namespace facet

#endif  // FACET_CORE_GEOMETRY_CALIBRATION_DOUBTS_H_
