// facet-server as an operator sets it up, watches it and stops it.

#include <arpa/inet.h>
#include <sys/socket.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <cstdlib>
#include <sstream>
#include <string>
#include <thread>

#include "absl/strings/str_format.h"
#include "nlohmann/json.hpp"
#include "tests/e2e/programs.h"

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
  for (int i = 0; i < 100 && Call(server, {"--tls-ca=new.crt"}).status != 0; ++i) {
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
  }
  EXPECT_THAT(Call(server, {"--tls-ca=new.crt"}), Exits(0, "regions"));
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

TEST_F(Operations, EachCallIsCountedAndLoggedOnOneLine) {
  ServerProcess server({"--metrics-listen=127.0.0.1:0"});
  EXPECT_EQ(Call(server).status, 0);
  EXPECT_EQ(Call(server, {"--lambda=-1"}).status, 2);
  server.Await("OPTION_INVALID");
  server.Await(R"("status":"OK")");
  const std::string metrics = HttpGet(server.metrics_address, "/metrics");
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
