#include "server/access.h"

#include <arpa/inet.h>
#include <openssl/crypto.h>
#include <openssl/err.h>
#include <openssl/sha.h>
#include <openssl/ssl.h>

#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "core/base/status.h"
#include "core/io/file.h"
#include "grpcpp/security/server_credentials.h"
#include "grpcpp/security/tls_certificate_provider.h"
#include "server/token_file.h"

namespace facet {
namespace {

constexpr unsigned kReloadSeconds = 1;

absl::Status BadSetting(const std::string& message) { return BadInput("SETTING_INVALID", message); }

absl::Status CheckTlsFiles(const AccessOptions& access) {
  const std::unique_ptr<SSL_CTX, void (*)(SSL_CTX*)> tls(SSL_CTX_new(TLS_server_method()),
                                                         SSL_CTX_free);
  // Without this, an encrypted key would make the start wait for someone to type its password.
  SSL_CTX_set_default_passwd_cb(tls.get(), [](char*, int, int, void*) { return 0; });
  const auto check = [](const char* flag, const std::string& path, bool loaded,
                        const char* content) {
    ERR_clear_error();
    FACET_RETURN_IF_ERROR(About(flag, ReadFile(path).status()));
    return loaded ? absl::OkStatus()
                  : BadSetting(absl::StrFormat("%s: %s must hold %s, as PEM", flag, path, content));
  };
  FACET_RETURN_IF_ERROR(
      check("--tls-cert", access.tls_cert,
            SSL_CTX_use_certificate_chain_file(tls.get(), access.tls_cert.c_str()) == 1,
            "a certificate chain"));
  FACET_RETURN_IF_ERROR(
      check("--tls-key", access.tls_key,
            SSL_CTX_use_PrivateKey_file(tls.get(), access.tls_key.c_str(), SSL_FILETYPE_PEM) == 1 &&
                SSL_CTX_check_private_key(tls.get()) == 1,
            "the certificate's own key, unencrypted"));
  if (access.tls_client_ca.empty()) return absl::OkStatus();
  return check("--tls-client-ca", access.tls_client_ca,
               SSL_CTX_load_verify_locations(tls.get(), access.tls_client_ca.c_str(), nullptr) == 1,
               "certificates");
}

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

bool IsLoopback(std::string_view address) {
  if (address.starts_with("unix:")) return true;
  const std::string host(address.substr(0, address.rfind(':')));
  in_addr ip = {};
  if (inet_pton(AF_INET, host.c_str(), &ip) == 1) return ntohl(ip.s_addr) >> 24 == IN_LOOPBACKNET;
  return host == "localhost" || host == "[::1]";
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
  FACET_RETURN_IF_ERROR(CheckTlsFiles(access));

  grpc::experimental::TlsServerCredentialsOptions options(
      std::make_shared<grpc::experimental::FileWatcherCertificateProvider>(
          access.tls_key, access.tls_cert, access.tls_client_ca, kReloadSeconds));
  options.watch_identity_key_cert_pairs();
  if (!access.tls_client_ca.empty()) {
    options.watch_root_certs();
    options.set_cert_request_type(GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  }
  return grpc::experimental::TlsServerCredentials(options);
}

}  // namespace facet
