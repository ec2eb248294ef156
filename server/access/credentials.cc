#include "server/access/credentials.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>

#include <ctime>
#include <mutex>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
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

absl::StatusOr<std::string> Read(const char* flag, const std::string& path) {
  absl::StatusOr<std::string> text = ReadFile(path);
  if (!text.ok()) return About(flag, text.status());
  return text;
}

absl::Status BadSetting(const std::string& message) { return BadInput("SETTING_INVALID", message); }

absl::Status MustHold(const char* flag, const std::string& path, const char* content) {
  return BadSetting(absl::StrFormat("%s: %s must hold %s, as PEM", flag, path, content));
}

// Reads each file once, so that what is checked is what is served.
absl::StatusOr<TlsFiles> Load(const AccessOptions& access) {
  TlsFiles files;
  const Owned<SSL_CTX> trial(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);

  FACET_ASSIGN_OR_RETURN(files.chain, Read("--tls-cert", access.tls_cert));
  const std::vector<Owned<X509>> chain = ParseCertificates(files.chain);
  if (chain.empty() || SSL_CTX_use_certificate(trial.get(), chain[0].get()) != 1)
    return MustHold("--tls-cert", access.tls_cert, "a certificate chain");
  files.valid_from = TimeOf(X509_get0_notBefore(chain[0].get()));
  files.valid_until = TimeOf(X509_get0_notAfter(chain[0].get()));

  FACET_ASSIGN_OR_RETURN(files.key, Read("--tls-key", access.tls_key));
  const Owned<EVP_PKEY> key(
      PEM_read_bio_PrivateKey(StreamOf(files.key).get(), nullptr, NoPassword, nullptr),
      EVP_PKEY_free);
  if (key == nullptr || X509_check_private_key(chain[0].get(), key.get()) != 1)
    return MustHold("--tls-key", access.tls_key, "the certificate's own key, unencrypted");

  if (access.tls_client_ca.empty()) return files;
  FACET_ASSIGN_OR_RETURN(files.client_ca, Read("--tls-client-ca", access.tls_client_ca));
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
class FaultLog {
 public:
  void Set(const std::string& fault) {
    if (std::exchange(last_, fault) != fault && !fault.empty())
      gpr_log(GPR_ERROR, "%s", fault.c_str());
  }

 private:
  std::string last_;
};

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
    FaultLog dates;
    FaultLog reloads;
    while (true) {
      const std::string fault = DateFault(files_);
      dates.Set(fault.empty() ? "" : "the TLS certificate in use " + fault + "; renew --tls-cert");
      if (!SleepUnlessStopped(kReloadPeriod, stop)) return;
      const absl::Status status = Reload();
      reloads.Set(status.ok() ? "" : "keeping the old TLS files: " + std::string(status.message()));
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

}  // namespace facet
