// TLS whose certificates can be renewed in place.

#ifndef FACET_SERVER_TLS_H_
#define FACET_SERVER_TLS_H_

#include <memory>

#include "absl/status/statusor.h"
#include "server/server_options.h"

namespace grpc {
class ServerCredentials;
}  // namespace grpc

namespace facet {

// Fails if the files are unusable now. The credentials read them again each second, take only a set
// that works, and report any other, and an expired certificate, in gRPC's log. They must outlive
// the server.
absl::StatusOr<std::shared_ptr<grpc::ServerCredentials>> MakeTlsCredentials(
    const AccessOptions& access);

}  // namespace facet

#endif  // FACET_SERVER_TLS_H_
