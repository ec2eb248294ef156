// Who may call: TLS, client certificates and bearer tokens.

#ifndef FACET_SERVER_ACCESS_H_
#define FACET_SERVER_ACCESS_H_

#include <array>
#include <memory>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "server/server_options.h"

namespace grpc {
class ServerCredentials;
}  // namespace grpc

namespace facet {

class TokenSet {
 public:
  // With no path, the set admits everyone.
  static absl::StatusOr<TokenSet> Load(const std::string& path);

  // Takes the value of the authorization header. The time does not depend on how near a guess is.
  absl::Status Check(std::string_view authorization) const;

 private:
  using Digest = std::array<unsigned char, 32>;

  static Digest DigestOf(std::string_view token);

  std::vector<Digest> digests_;
};

// Plain text or TLS, as the options and the address allow. The result must outlive the server.
absl::StatusOr<std::shared_ptr<grpc::ServerCredentials>> MakeCredentials(
    std::string_view address, const AccessOptions& access);

}  // namespace facet

#endif  // FACET_SERVER_ACCESS_H_
