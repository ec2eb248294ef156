#include "server/access.h"

#include <openssl/crypto.h>
#include <openssl/sha.h>

#include <string>

#include "absl/strings/ascii.h"
#include "core/base/status.h"
#include "grpcpp/security/server_credentials.h"
#include "server/loopback.h"
#include "server/tls.h"
#include "server/token_file.h"

namespace facet {
namespace {

absl::Status BadSetting(const std::string& message) { return BadInput("SETTING_INVALID", message); }

}  // namespace

absl::StatusOr<TokenSet> TokenSet::Load(const std::string& path) {
  TokenSet set;
  if (path.empty()) return set;
  FACET_ASSIGN_OR_RETURN(const std::vector<std::string> tokens, LoadTokens(path));

  for (const std::string& token : tokens) set.digests_.push_back(DigestOf(token));
  return set;
}

absl::Status TokenSet::Check(std::string_view authorization) const {
  if (digests_.empty()) return absl::OkStatus();
  constexpr std::string_view kScheme = "bearer ";
  if (absl::AsciiStrToLower(std::string(authorization.substr(0, kScheme.size()))) != kScheme) {
    return Error(absl::StatusCode::kUnauthenticated, "TOKEN_MISSING",
                 "the server needs a bearer token; send one as \"authorization: Bearer TOKEN\"");
  }
  // Digests have one length, so not even the tokens' lengths show.
  const Digest offered = DigestOf(authorization.substr(kScheme.size()));
  int matches = 0;
  for (const Digest& digest : digests_) {
    matches += static_cast<int>(CRYPTO_memcmp(digest.data(), offered.data(), digest.size()) == 0);
  }
  if (matches > 0) return absl::OkStatus();
  return Error(absl::StatusCode::kUnauthenticated, "TOKEN_INVALID",
               "the server does not know this token; ask its operator for one");
}

TokenSet::Digest TokenSet::DigestOf(std::string_view token) {
  Digest digest;
  SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(), digest.data());
  return digest;
}

absl::StatusOr<std::shared_ptr<grpc::ServerCredentials>> MakeCredentials(
    std::string_view address, const AccessOptions& access) {
  if (access.tls_cert.empty() && access.tls_key.empty() && access.tls_client_ca.empty()) {
    if (access.insecure || IsLoopback(address)) return grpc::InsecureServerCredentials();
    return BadSetting("other machines can reach " + std::string(address) +
                      "; give --tls-cert and --tls-key, or --insecure to serve them in plain text");
  }
  if (access.tls_cert.empty() || access.tls_key.empty()) {
    return BadSetting("TLS needs both --tls-cert and --tls-key");
  }
  return MakeTlsCredentials(access);
}

}  // namespace facet
