// Plain text where it is safe or allowed, and else TLS, whose certificates can be renewed in place.
// And bearer tokens, whose file the server and the command read alike.

#ifndef FACET_SERVER_ACCESS_CREDENTIALS_H_
#define FACET_SERVER_ACCESS_CREDENTIALS_H_

#include <array>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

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

// One token a line; blank lines and those that start with # are skipped. There is at least one.
// Errors name the line, never a token.
absl::StatusOr<std::vector<std::string>> ParseTokens(const std::string& text);

// The same for the file behind --token-file. Errors name the flag and the path.
absl::StatusOr<std::vector<std::string>> LoadTokens(const std::string& path);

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

}  // namespace facet

#endif  // FACET_SERVER_ACCESS_CREDENTIALS_H_
