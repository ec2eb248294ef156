// Options to and from their message. The fields are found by the option table's names, so a new
// option needs no code here.

#ifndef FACET_PROTO_CONVERT_OPTIONS_H_
#define FACET_PROTO_CONVERT_OPTIONS_H_

#include <string>

#include "absl/status/status.h"
#include "facet/options.h"
#include "facet/v1/options.pb.h"

namespace facet {

v1::Options ToProto(const Options& options);

// Copies every option that this build knows, and fails if the message holds others. A server must
// refuse those; a client can do without them.
absl::Status ReadOptions(const v1::Options& message, Options& options);

// The option table's name for an enum value: "two-stage" for PRESET_TWO_STAGE.
std::string ChoiceName(const google::protobuf::EnumValueDescriptor& value);

}  // namespace facet

#endif  // FACET_PROTO_CONVERT_OPTIONS_H_
