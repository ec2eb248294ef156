// A calibration's parts to and from their messages.

#ifndef FACET_PROTO_CONVERT_CALIBRATION_H_
#define FACET_PROTO_CONVERT_CALIBRATION_H_

#include <optional>

#include "absl/status/statusor.h"
#include "facet/calibration.h"
#include "facet/v1/calibration.pb.h"

namespace facet {

v1::StereoCamera ToProto(const StereoCamera& camera);

v1::LengthUnit ToProto(std::optional<LengthUnit> unit);

// Reads its files, if it has any, for images of this size. CheckCalibration judges the numbers.
absl::StatusOr<Calibration> FromProto(const v1::Calibration& message, int width, int height);

}  // namespace facet

#endif  // FACET_PROTO_CONVERT_CALIBRATION_H_
