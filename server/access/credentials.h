// Plain text where it is safe or allowed, and else TLS, whose certificates can be renewed in place.

#ifndef FACET_SERVER_ACCESS_CREDENTIALS_H_
#define FACET_SERVER_ACCESS_CREDENTIALS_H_

#include <memory>
#include <string_view>

#include "absl/status/statusor.h"
#include "server/server_options.h"

namespace grpc {
class ServerCredentials;
}  // namespace grpc

namespace facet {

// Fails if the TLS files are unusable now. The credentials read them again each second, take only a
// set that works, and report any other, and an expired certificate, in gRPC's log. They must
// outlive the server.
absl::StatusOr<std::shared_ptr<grpc::ServerCredentials>> MakeCredentials(
    std::string_view address, const AccessOptions& access);

}  // namespace facet

#endif  // FACET_SERVER_ACCESS_CREDENTIALS_H_
