#include "server/server.h"

#include <algorithm>
#include <mutex>
#include <utility>

#include "core/base/status.h"
#include "grpcpp/ext/proto_server_reflection_plugin.h"
#include "grpcpp/health_check_service_interface.h"
#include "grpcpp/security/server_credentials.h"
#include "grpcpp/server.h"
#include "grpcpp/server_builder.h"
#include "server/service.h"

namespace facet {
namespace {

// These are switches for the whole process, read when a builder is made.
void EnableHealthAndReflection() {
  static std::once_flag once;
  std::call_once(once, [] {
    grpc::EnableDefaultHealthCheckService(true);
    grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  });
}

// gRPC's own refusal reads as "full now" and has no reason, so it is only the backstop behind the
// service's check.
int TransportLimit(const ServerLimits& limits) {
  return static_cast<int>(std::min(2 * limits.max_request_bytes, kLargestRequestBytes));
}

}  // namespace

absl::StatusOr<std::unique_ptr<Server>> Server::Start(const ServerOptions& options) {
  EnableHealthAndReflection();
  auto service = std::make_unique<Service>(options.limits, options.solver);
  grpc::ServerBuilder builder;
  builder.RegisterService(service.get());
  builder.SetMaxReceiveMessageSize(TransportLimit(options.limits));
  // Otherwise a second server on the same port starts without complaint and takes half the calls.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  int port = 0;
  if (!options.listen.empty()) {
    builder.AddListeningPort(options.listen, grpc::InsecureServerCredentials(), &port);
  }
  std::unique_ptr<grpc::Server> transport = builder.BuildAndStart();
  if (transport == nullptr) {
    return Error(absl::StatusCode::kUnavailable, "LISTEN_FAILED",
                 "cannot listen on " + options.listen + "; give a HOST:PORT that is free");
  }
  transport->GetHealthCheckService()->SetServingStatus(v1::PartitionService::service_full_name(),
                                                       true);
  return std::unique_ptr<Server>(new Server(std::move(service), std::move(transport), port));
}

Server::Server(std::unique_ptr<Service> service, std::unique_ptr<grpc::Server> transport, int port)
    : service_(std::move(service)), transport_(std::move(transport)), port_(port) {}

Server::~Server() { Shutdown({}); }

std::shared_ptr<grpc::Channel> Server::InProcessChannel() {
  return transport_->InProcessChannel({});
}

void Server::Shutdown(std::chrono::milliseconds grace) {
  transport_->GetHealthCheckService()->Shutdown();
  transport_->Shutdown(std::chrono::system_clock::now() + grace);
}

}  // namespace facet
