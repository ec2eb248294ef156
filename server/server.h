// The running service, as facet-server, the embedded client and the tests all start it.

#ifndef FACET_SERVER_SERVER_H_
#define FACET_SERVER_SERVER_H_

#include <chrono>
#include <memory>

#include "absl/status/statusor.h"
#include "server/server_options.h"

namespace grpc {
class Channel;
}  // namespace grpc

namespace facet {

class Server {
 public:
  // Fails with INVALID_ARGUMENT for bad access options or files, and with the reason LISTEN_FAILED
  // if the address is taken or is not one.
  static absl::StatusOr<std::unique_ptr<Server>> Start(const ServerOptions& options);

  // Cancels the calls that remain.
  ~Server();

  // The port that it listens on, or 0 for none.
  int port() const { return port_; }

  // A channel that needs no port, and has gRPC's default limits like any other.
  std::shared_ptr<grpc::Channel> InProcessChannel();

  ServerLoad load() const;

  // Reports NOT_SERVING, refuses new calls, lets the others run for `grace`, and cancels the rest.
  void Shutdown(std::chrono::milliseconds grace);

 private:
  struct Parts;

  Server(std::unique_ptr<Parts> parts, int port);

  std::unique_ptr<Parts> parts_;
  int port_;
};

}  // namespace facet

#endif  // FACET_SERVER_SERVER_H_
