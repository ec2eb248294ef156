// Errors to and from gRPC's. The reason and the other values travel as a google.rpc.ErrorInfo, and
// a retry delay as a google.rpc.RetryInfo.

#ifndef FACET_PROTO_CONVERT_STATUS_H_
#define FACET_PROTO_CONVERT_STATUS_H_

#include <chrono>

#include "absl/status/status.h"
#include "grpcpp/support/status.h"

namespace facet {

grpc::Status ToGrpc(const absl::Status& status);
absl::Status FromGrpc(const grpc::Status& status);

// An error's advice on when to try again. It is zero if the error gives none.
absl::Status WithRetryDelay(absl::Status status, std::chrono::milliseconds delay);
std::chrono::milliseconds RetryDelayOf(const absl::Status& status);

}  // namespace facet

#endif  // FACET_PROTO_CONVERT_STATUS_H_
