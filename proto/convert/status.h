// Errors to and from gRPC's. The reason travels as a google.rpc.ErrorInfo, and a retry delay
// as a google.rpc.RetryInfo.

#ifndef FACET_PROTO_CONVERT_STATUS_H_
#define FACET_PROTO_CONVERT_STATUS_H_

#include "absl/status/status.h"
#include "grpcpp/support/status.h"

namespace facet {

grpc::Status ToGrpc(const absl::Status& status);
absl::Status FromGrpc(const grpc::Status& status);

}  // namespace facet

#endif  // FACET_PROTO_CONVERT_STATUS_H_
