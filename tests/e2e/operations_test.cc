// facet-server as an operator sets it up, watches it and stops it.

#include <arpa/inet.h>
#include <sys/socket.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <string>
#include <thread>

#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "absl/time/time.h"
#include "nlohmann/json.hpp"
#include "tests/e2e/programs.h"
#include "tests/support/address_space_limit.h"
#include "tests/support/await.h"
#include "tests/support/sanitizer.h"

namespace facet::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

// The whole response to a GET from 127.0.0.1:PORT.
std::string HttpGet(const std::string& address, const std::string& path) {
  const int fd = socket(AF_INET, SOCK_STREAM, 0);
  const sockaddr_in peer = {
      AF_INET, htons(std::stoi(address.substr(address.find(':') + 1))), {htonl(INADDR_LOOPBACK)}};
  const std::string request = "GET " + path + " HTTP/1.0\r\n\r\n";
  const timeval patience = {std::chrono::seconds(kPatience).count()};
  setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof(patience));
  std::string response;
  if (connect(fd, reinterpret_cast<const sockaddr*>(&peer), sizeof(peer)) == 0 &&
      write(fd, request.data(), request.size()) > 0) {
    char buffer[4096];
    for (ssize_t count = 0; (count = read(fd, buffer, sizeof(buffer))) > 0;)
      response.append(buffer, count);
  }
  close(fd);
  return response;
}

// NAME.crt and NAME.key, self-signed, so that each is its own authority.
void MakeCertificate(const std::string& name) {
  const std::string command = absl::StrFormat(
      "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=%1$s "
      "-addext subjectAltName=IP:127.0.0.1 -keyout %1$s.key -out %1$s.crt 2>/dev/null",
      name);
  ASSERT_EQ(std::system(command.c_str()), 0);
}

// The same, but valid only between two times, in seconds from now.
void MakeCertificate(const std::string& name, int from, int until) {
  MakeCertificate(name);
  const auto date = [](int seconds) {
    return absl::FormatTime("%Y%m%d%H%M%SZ", absl::Now() + absl::Seconds(seconds),
                            absl::UTCTimeZone());
  };
  // Only `openssl ca` takes dates.
  std::ofstream("ca.cnf") << "[ca]\ndefault_ca=own\n[own]\ndatabase=issued\nnew_certs_dir=.\n"
                             "rand_serial=yes\nserial=serial\ndefault_md=sha256\npolicy=any\n"
                             "[any]\ncommonName=supplied\n";
  const std::string command = absl::StrFormat(
      ": >issued && openssl req -new -key %1$s.key -subj /CN=%1$s -out %1$s.csr && "
      "openssl ca -batch -notext -config ca.cnf -selfsign -keyfile %1$s.key -in %1$s.csr "
      "-startdate %2$s -enddate %3$s -out %1$s.crt 2>/dev/null",
      name, date(from), date(until));
  ASSERT_EQ(std::system(command.c_str()), 0);
}

// Points the link `live` at a new folder that holds these files, as a Kubernetes secret does.
void Publish(const std::string& certificate, const std::string& key, const std::string& authority) {
  static int version = 0;
  const fs::path folder = "version" + std::to_string(++version);
  fs::create_directory(folder);
  fs::copy(certificate, folder / "crt");
  fs::copy(key, folder / "key");
  fs::copy(authority, folder / "ca");
  fs::create_directory_symlink(folder, "next");
  fs::rename("next", "live");
}

// Stops the server, and counts the lines of its log that have `text` in their message.
int CountMessages(ServerProcess& server, const std::string& text) {
  server.Signal(SIGTERM);
  std::istringstream log(server.Wait().err);
  int count = 0;
  for (std::string line; std::getline(log, line);) {
    const std::string message = nlohmann::json::parse(line).at("message");
    count += static_cast<int>(message.find(text) != std::string::npos);
  }
  return count;
}

class Operations : public Programs {
 protected:
  Outcome Call(const ServerProcess& server, const Words& flags = {}) const {
    return Facet(solve_ + Words{"--server", server.address, "--attempts=1"} + flags);
  }
};

TEST_F(Operations, TlsServesThoseWhoTrustItAndTakesANewCertificate) {
  MakeCertificate("old");
  MakeCertificate("new");
  fs::copy("old.crt", "server.crt");
  fs::copy("old.key", "server.key");
  const ServerProcess server({"--tls-cert=server.crt", "--tls-key=server.key"});
  EXPECT_THAT(Call(server, {"--tls-ca=old.crt"}), Exits(0, "regions"));
  EXPECT_THAT(Call(server, {"--tls-ca=new.crt"}), Exits(3, "TLS"));
  EXPECT_THAT(Call(server), Exits(3, "TLS"));

  fs::rename("new.key", "server.key");
  fs::copy("new.crt", "server.crt", fs::copy_options::overwrite_existing);
  Await([&] { return Call(server, {"--tls-ca=new.crt"}).status == 0; });
  EXPECT_THAT(Call(server, {"--tls-ca=new.crt"}), Exits(0, "regions"));
}

TEST_F(Operations, ABrokenRenewalIsLoggedAndTheOldFilesStayInUse) {
  for (const char* name : {"old", "new", "friend"}) MakeCertificate(name);
  MakeCertificate("stale", -7200, -3600);
  MakeCertificate("early", 3600, 7200);
  dir_.Write("cut.crt", Ok(ReadFile("new.crt")) + Ok(ReadFile("old.crt")).substr(0, 200));
  Publish("old.crt", "old.key", "friend.crt");
  ServerProcess server({"--tls-cert=live/crt", "--tls-key=live/key", "--tls-client-ca=live/ca"});
  const Words old = {"--tls-ca=old.crt", "--tls-cert=friend.crt", "--tls-key=friend.key"};

  for (const Words& renewal : {Words{"new.crt", "old.key", "friend.crt", "own key"},
                               Words{"cut.crt", "new.key", "friend.crt", "certificate chain"},
                               Words{"new.crt", "new.key", "l.png", "live/ca must hold"},
                               Words{"stale.crt", "stale.key", "friend.crt", "expired at"},
                               Words{"early.crt", "early.key", "friend.crt", "not valid before"}}) {
    Publish(renewal[0], renewal[1], renewal[2]);
    server.Await(renewal[3]);
    EXPECT_THAT(Call(server, old), Exits(0, "regions")) << renewal[3];
  }

  Publish("new.crt", "new.key", "new.crt");
  const Words renewed = {"--tls-ca=new.crt", "--tls-cert=new.crt", "--tls-key=new.key"};
  Await([&] { return Call(server, renewed).status == 0; });
  EXPECT_THAT(Call(server, renewed), Exits(0, "regions"));
  EXPECT_EQ(
      Call(server, {"--tls-ca=new.crt", "--tls-cert=friend.crt", "--tls-key=friend.key"}).status,
      3);
  EXPECT_EQ(CountMessages(server, "not valid before"), 1);
}

TEST_F(Operations, ACertificateIsReportedWhenItHasExpired) {
  for (const int seconds_left : {-60, 2}) {
    MakeCertificate("server", -3600, seconds_left);
    ServerProcess server({"--tls-cert=server.crt", "--tls-key=server.key"});
    server.Await("expired at");
    EXPECT_EQ(CountMessages(server, "certificate in use expired at"), 1);
  }
}

TEST_F(Operations, AClientAuthorityAdmitsOnlyItsOwnCertificates) {
  for (const char* name : {"server", "friend", "stranger"}) MakeCertificate(name);
  const ServerProcess server(
      {"--tls-cert=server.crt", "--tls-key=server.key", "--tls-client-ca=friend.crt"});
  const Words trust = {"--tls-ca=server.crt"};
  EXPECT_EQ(Call(server, trust + Words{"--tls-cert=friend.crt", "--tls-key=friend.key"}).status, 0);
  EXPECT_EQ(Call(server, trust + Words{"--tls-cert=stranger.crt", "--tls-key=stranger.key"}).status,
            3);
  EXPECT_EQ(Call(server, trust).status, 3);
}

TEST_F(Operations, TokensAdmitTheirHoldersAndStayOutOfTheLog) {
  dir_.Write("tokens", "\xEF\xBB\xBF# robots\r\nsecret-one\r\n\r\n secret-two \r\n");
  dir_.Write("right", "secret-two\n");
  dir_.Write("wrong", "secret-tw\n");
  ServerProcess server({"--token-file=tokens"});
  EXPECT_THAT(Call(server, {"--token-file=right"}), Exits(0, "regions"));
  EXPECT_THAT(Call(server, {"--token-file=wrong"}), Exits(2, "wrong: the server does not know"));
  EXPECT_THAT(Call(server), Exits(2, "--token-file"));
  EXPECT_EQ(Facet({"health", "--server", server.address}).out, "SERVING\n");
  EXPECT_THAT(Facet(solve_ + Words{"--token-file=right"}), Exits(2, "need --server"));
  server.Signal(SIGTERM);
  EXPECT_THAT(server.Wait().err,
              testing::AllOf(HasSubstr("TOKEN_INVALID"), Not(HasSubstr("secret"))));
}

TEST_F(Operations, ATokenLeavesTheMachineOnlyUnderTls) {
  dir_.Write("token", "secret\n");
  // gRPC cannot parse this address, so not even a broken guard would connect.
  const Words remote = {"--server=ipv4:elsewhere", "--token-file=token"};
  EXPECT_THAT(Facet(solve_ + remote), Exits(2, "--insecure"));
  EXPECT_THAT(Facet(Words{"health"} + remote), Exits(2, "--insecure"));
  EXPECT_THAT(Facet(Words{"health", "--insecure"} + remote), Exits(3, "unavailable"));
}

TEST_F(Operations, UnsafeOrBrokenAccessSettingsStopTheStart) {
  MakeCertificate("one");
  MakeCertificate("other");
  dir_.Write("comments", "# none yet\n");
  const auto start = [](const Words& flags) {
    return Process(Words{"facet-server"} + flags).Wait();
  };
  EXPECT_THAT(start({"--listen=0.0.0.0:0"}), Exits(2, "--insecure"));
  EXPECT_THAT(start({"--listen=[::]:0"}), Exits(2, "--insecure"));
  EXPECT_THAT(start({"--tls-cert=one.crt"}), Exits(2, "--tls-key"));
  EXPECT_THAT(start({"--tls-client-ca=one.crt"}), Exits(2, "--tls-cert"));
  EXPECT_THAT(start({"--tls-cert=absent.crt", "--tls-key=one.key"}), Exits(2, "absent.crt"));
  EXPECT_THAT(start({"--tls-cert=one.key", "--tls-key=one.key"}), Exits(2, "certificate chain"));
  EXPECT_THAT(start({"--tls-cert=one.crt", "--tls-key=other.key"}), Exits(2, "own key"));
  EXPECT_THAT(start({"--tls-cert=one.crt", "--tls-key=one.key", "--tls-client-ca=l.png"}),
              Exits(2, "l.png"));
  EXPECT_THAT(start({"--token-file=comments"}), Exits(2, "no token"));
  EXPECT_THAT(start({"--drain-seconds=nan"}), Exits(2, "--drain-seconds"));
}

TEST_F(Operations, AnEmptySettingStopsTheStart) {
  for (const auto& [flag, variable] :
       {std::pair<std::string, std::string>("--token-file", "FACET_TOKEN_FILE"),
        {"--tls-client-ca", "FACET_TLS_CLIENT_CA"},
        {"--tls-cert", "FACET_TLS_CERT"},
        {"--tls-key", "FACET_TLS_KEY"},
        {"--metrics-listen", "FACET_METRICS_LISTEN"},
        {"--memory-limit", "FACET_MEMORY_LIMIT"}}) {
    const Words server = {"facet-server", "--listen=127.0.0.1:0"};
    EXPECT_THAT(Process(server + Words{flag, ""}).Wait(), Exits(2, flag));
    EXPECT_THAT(Process(server, {{variable + "="}}).Wait(), Exits(2, variable + ": is empty"));
  }
  // The flag wins, so its variable is not looked at.
  EXPECT_EQ(Call(ServerProcess({"--workers=1"}, {{"FACET_WORKERS="}})).status, 0);
}

TEST_F(Operations, AStartWithoutRoomForThreadsEndsWithTheCause) {
  if (UnderSanitizer()) GTEST_SKIP();
  const AddressSpaceLimit limit(500 << 20);
  EXPECT_THAT(Process({"facet-server", "--listen=127.0.0.1:0", "--workers=1024"}).Wait(),
              Exits(1, "threads, 1024 of them workers"));
}

TEST_F(Operations, AnEmbeddedServerSolvesInLittleAddressSpace) {
  if (UnderSanitizer()) GTEST_SKIP();
  WritePair(640, 480);
  // The stacks of gRPC's threads, of which there are more on more cores, and the solve.
  const AddressSpaceLimit limit(rlim_t{400 + 12 * std::thread::hardware_concurrency()} << 20);
  EXPECT_THAT(Facet(solve_ + Words{"--threads=8"}), Exits(0, "regions"));
}

TEST_F(Operations, AFailedMetricsPortNamesItsCause) {
  const ServerProcess other({"--metrics-listen=127.0.0.1:0"});
  const auto start = [](const std::string& address) {
    return Process({"facet-server", "--listen=127.0.0.1:0", "--metrics-listen", address}).Wait();
  };
  EXPECT_THAT(start(other.metrics_address), Exits(1, "Address already in use"));
  EXPECT_THAT(start("127.0.0.1:99999"), Exits(1, "invalid port"));
  // Debian 13's HTTP library has IPv6, and Debian 12's has not.
  EXPECT_THAT(start("[::1]:99999"),
              ::testing::AnyOf(Exits(1, "without IPv6"), Exits(1, "invalid port")));
}

TEST_F(Operations, EachCallIsCountedAndLoggedOnOneLine) {
  ServerProcess server({"--metrics-listen=127.0.0.1:0"});
  EXPECT_EQ(Call(server).status, 0);
  EXPECT_EQ(Call(server, {"--lambda=-1"}).status, 2);
  server.Await("OPTION_INVALID");
  server.Await(R"("status":"OK")");
  std::string metrics;
  Await([&] {  // A worker may hold a call a moment longer than its caller does.
    metrics = HttpGet(server.metrics_address, "/metrics");
    return metrics.find("facet_running_calls 0\n") != std::string::npos;
  });
  for (const char* line :
       {R"(facet_calls_total{method="Disparity",status="OK"} 1)",
        R"(facet_calls_total{method="Disparity",status="INVALID_ARGUMENT"} 1)",
        R"(facet_stage_seconds_count{stage="partition"} 1)", "facet_queue_wait_seconds_count 1",
        "facet_reserved_bytes 0", "facet_running_calls 0"}) {
    EXPECT_THAT(metrics, HasSubstr(std::string(line) + "\n"));
  }

  server.Signal(SIGTERM);
  std::istringstream log(server.Wait().err);
  int calls = 0;
  for (std::string line; std::getline(log, line);) {
    calls += static_cast<int>(nlohmann::json::parse(line).contains("request_id"));
  }
  EXPECT_EQ(calls, 2);
}

TEST_F(Operations, SigtermReportsNotReadyWhileACallGoesOn) {
  ServerProcess server({"--metrics-listen=127.0.0.1:0", "--drain-seconds=600"});
  EXPECT_THAT(HttpGet(server.metrics_address, "/readyz"), HasSubstr(" 200 "));
  Process caller(Words{"facet"} + LongSolve() + Words{"--server", server.address},
                 {.terminal = true});
  caller.Await("step");

  server.Signal(SIGTERM);
  server.Await("shutting down");
  EXPECT_THAT(Facet({"health", "--server", server.address}), Exits(3, "not taking calls"));
  EXPECT_THAT(HttpGet(server.metrics_address, "/readyz"), HasSubstr(" 503 "));
  EXPECT_THAT(HttpGet(server.metrics_address, "/metrics"), HasSubstr("facet_running_calls 1\n"));
  caller.Signal(SIGINT);
  EXPECT_EQ(server.Wait().status, 0);
}

TEST_F(Operations, ADrainEndsAtItsLimit) {
  ServerProcess server({"--drain-seconds=0.2"});
  Process caller(Words{"facet"} + LongSolve() + Words{"--server", server.address, "--attempts=1"},
                 {.terminal = true});
  caller.Await("step");
  server.Signal(SIGTERM);
  EXPECT_EQ(server.Wait().status, 0);
  EXPECT_EQ(caller.Wait().status, 3);
}

}  // namespace
}  // namespace facet::test
