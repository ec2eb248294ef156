// A request's options and calibration to and from their messages. Options are found by the option
// table's names, so a new one needs no code here.

#ifndef FACET_PROTO_CONVERT_REQUEST_H_
#define FACET_PROTO_CONVERT_REQUEST_H_

#include <string>

#include "absl/status/statusor.h"
#include "facet/calibration.h"
#include "facet/options.h"
#include "facet/v1/calibration.pb.h"
#include "facet/v1/options.pb.h"

namespace facet {

v1::Options ToProto(const Options& options);

// Copies every option that this build knows, and fails if the message holds others. A server must
// refuse those; a client can do without them.
absl::Status ReadOptions(const v1::Options& message, Options& options);

// The option table's name for an enum value: "two-stage" for PRESET_TWO_STAGE.
std::string ChoiceName(const google::protobuf::EnumValueDescriptor& value);

// Reads its files, if it has any, for images of this size. CheckCalibration judges the numbers.
absl::StatusOr<Calibration> FromProto(const v1::Calibration& message, int width, int height);

}  // namespace facet

#endif  // FACET_PROTO_CONVERT_REQUEST_H_
