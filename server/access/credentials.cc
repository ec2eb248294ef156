#include "server/access/credentials.h"

#include <openssl/crypto.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/sha.h>
#include <openssl/ssl.h>

#include <algorithm>
#include <ctime>
#include <mutex>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "absl/time/clock.h"
#include "absl/time/time.h"
#include "core/base/sleep.h"
#include "core/base/status.h"
#include "core/io/file.h"
#include "grpc/grpc_security.h"
#include "grpc/support/log.h"
#include "grpcpp/security/server_credentials.h"
#include "server/access/loopback.h"

namespace facet {
namespace {

constexpr std::chrono::seconds kReloadPeriod(1);

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

// The checked contents of the files.
struct TlsFiles {
  std::string chain;
  std::string key;
  std::string client_ca;
  absl::Time valid_from;
  absl::Time valid_until;

  bool operator==(const TlsFiles&) const = default;
};

Owned<BIO> StreamOf(const std::string& pem) {
  return {BIO_new_mem_buf(pem.c_str(), -1), BIO_vfree};
}

// Without this, OpenSSL would wait for someone to type the password of an encrypted file.
int NoPassword(char* /*buffer*/, int /*size*/, int /*writing*/, void* /*data*/) { return 0; }

// Empty if any is damaged, as in a file that is half written.
std::vector<Owned<X509>> ParseCertificates(const std::string& pem) {
  const Owned<BIO> stream = StreamOf(pem);
  std::vector<Owned<X509>> certificates;
  while (X509* next = PEM_read_bio_X509_AUX(stream.get(), nullptr, NoPassword, nullptr))
    certificates.emplace_back(next, X509_free);
  if (ERR_GET_REASON(ERR_peek_last_error()) != PEM_R_NO_START_LINE) certificates.clear();
  return certificates;
}

absl::Time TimeOf(const ASN1_TIME* time) {
  std::tm fields = {};
  ASN1_TIME_to_tm(time, &fields);
  return absl::FromTM(fields, absl::UTCTimeZone());
}

absl::Status BadSetting(const std::string& message) { return BadInput("SETTING_INVALID", message); }

absl::Status MustHold(const char* flag, const std::string& path, const char* content) {
  return BadSetting(absl::StrFormat("%s: %s must hold %s, as PEM", flag, path, content));
}

// Reads each file once, so that what is checked is what is served.
absl::StatusOr<TlsFiles> Load(const AccessOptions& access) {
  TlsFiles files;
  const Owned<SSL_CTX> trial(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);

  FACET_ASSIGN_OR_RETURN(files.chain, About("--tls-cert", ReadFile(access.tls_cert)));
  const std::vector<Owned<X509>> chain = ParseCertificates(files.chain);
  if (chain.empty() || SSL_CTX_use_certificate(trial.get(), chain[0].get()) != 1)
    return MustHold("--tls-cert", access.tls_cert, "a certificate chain");
  files.valid_from = TimeOf(X509_get0_notBefore(chain[0].get()));
  files.valid_until = TimeOf(X509_get0_notAfter(chain[0].get()));

  FACET_ASSIGN_OR_RETURN(files.key, About("--tls-key", ReadFile(access.tls_key)));
  const Owned<EVP_PKEY> key(
      PEM_read_bio_PrivateKey(StreamOf(files.key).get(), nullptr, NoPassword, nullptr),
      EVP_PKEY_free);
  if (key == nullptr || X509_check_private_key(chain[0].get(), key.get()) != 1)
    return MustHold("--tls-key", access.tls_key, "the certificate's own key, unencrypted");

  if (access.tls_client_ca.empty()) return files;
  FACET_ASSIGN_OR_RETURN(files.client_ca, About("--tls-client-ca", ReadFile(access.tls_client_ca)));
  if (ParseCertificates(files.client_ca).empty())
    return MustHold("--tls-client-ca", access.tls_client_ca, "certificates");
  return files;
}

// Why clients refuse the certificate at this time. Empty if it is in date.
std::string DateFault(const TlsFiles& files) {
  const auto text = [](absl::Time time) {
    return absl::FormatTime("%Y-%m-%dT%H:%M:%SZ", time, absl::UTCTimeZone());
  };
  const absl::Time now = absl::Now();
  if (now > files.valid_until) return "expired at " + text(files.valid_until);
  if (now < files.valid_from) return "is not valid before " + text(files.valid_from);
  return "";
}

// Logs a fault when it appears, and not again while it lasts.
void LogOnce(const std::string& fault, std::string& last) {
  if (std::exchange(last, fault) != fault && !fault.empty())
    gpr_log(GPR_ERROR, "%s", fault.c_str());
}

// gRPC's own file watcher serves whatever it finds, so a bad renewal would fail every handshake.
class RenewingCredentials final : public grpc::ServerCredentials {
 public:
  RenewingCredentials(AccessOptions access, TlsFiles files)
      : access_(std::move(access)),
        files_(std::move(files)),
        watcher_([this](const std::stop_token& stop) { Watch(stop); }) {}

  void SetAuthMetadataProcessor(
      const std::shared_ptr<grpc::AuthMetadataProcessor>& /*processor*/) override {}

 private:
  int AddPortToServer(const std::string& address, grpc_server* server) override {
    const Owned<grpc_server_credentials> credentials(
        grpc_ssl_server_credentials_create_with_options(
            grpc_ssl_server_credentials_create_options_using_config_fetcher(
                access_.tls_client_ca.empty()
                    ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                    : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY,
                Fetch, this)),
        grpc_server_credentials_release);
    return grpc_server_add_http2_port(server, address.c_str(), credentials.get());
  }

  // gRPC calls this at the start and before each handshake.
  static grpc_ssl_certificate_config_reload_status Fetch(
      void* credentials, grpc_ssl_server_certificate_config** config) {
    auto& self = *static_cast<RenewingCredentials*>(credentials);
    const std::lock_guard lock(self.mutex_);
    if (std::exchange(self.fetched_, true)) return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_UNCHANGED;
    const TlsFiles& files = self.files_;
    const grpc_ssl_pem_key_cert_pair pair = {files.key.c_str(), files.chain.c_str()};
    // gRPC insists on an authority even when it asks no client for a certificate.
    const std::string& authority = files.client_ca.empty() ? files.chain : files.client_ca;
    *config = grpc_ssl_server_certificate_config_create(authority.c_str(), &pair, 1);
    return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
  }

  void Watch(const std::stop_token& stop) {
    std::string date_fault;
    std::string reload_fault;
    while (true) {
      const std::string fault = DateFault(files_);
      LogOnce(fault.empty() ? "" : "the TLS certificate in use " + fault + "; renew --tls-cert",
              date_fault);
      if (!SleepUnlessStopped(kReloadPeriod, stop)) return;
      const absl::Status status = Reload();
      LogOnce(status.ok() ? "" : "keeping the old TLS files: " + std::string(status.message()),
              reload_fault);
    }
  }

  absl::Status Reload() {
    FACET_ASSIGN_OR_RETURN(TlsFiles files, Load(access_));
    if (files == files_) return absl::OkStatus();
    if (const std::string fault = DateFault(files); !fault.empty() && DateFault(files_).empty())
      return BadSetting("--tls-cert: " + access_.tls_cert + " " + fault);
    const std::lock_guard lock(mutex_);
    files_ = std::move(files);
    fetched_ = false;
    return absl::OkStatus();
  }

  const AccessOptions access_;
  std::mutex mutex_;
  TlsFiles files_;  // Only the watcher writes it, and so reads it without the lock.
  bool fetched_ = false;
  std::jthread watcher_;  // Last, so that it is joined first.
};

}  // namespace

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
  absl::StatusOr<TlsFiles> files = Load(access);
  // What parsing leaves would be taken for a fault of this thread's next TLS call.
  ERR_clear_error();
  if (!files.ok()) return files.status();
  return std::make_shared<RenewingCredentials>(access, *std::move(files));
}

absl::StatusOr<std::vector<std::string>> ParseTokens(const std::string& text) {
  constexpr char kByteOrderMark[] = "\xEF\xBB\xBF";
  std::vector<std::string> tokens;
  int number = 0;
  for (absl::string_view line : absl::StrSplit(absl::StripPrefix(text, kByteOrderMark), '\n')) {
    ++number;
    line = absl::StripAsciiWhitespace(line);
    if (line.empty() || line.front() == '#') continue;
    if (!std::ranges::all_of(line, absl::ascii_isgraph)) {
      return BadInput("TOKEN_FILE_INVALID",
                      "line %d: a token must be printable ASCII without spaces", number);
    }
    tokens.emplace_back(line);
  }
  if (tokens.empty())
    return BadInput("TOKEN_FILE_INVALID", "there is no token; put one on each line");
  return tokens;
}

absl::StatusOr<std::vector<std::string>> LoadTokens(const std::string& path) {
  FACET_ASSIGN_OR_RETURN(const std::string text,
                         About("--token-file", ReadFile(path, kMaxTextBytes)));
  return About("--token-file: " + path, ParseTokens(text));
}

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

}  // namespace facet
