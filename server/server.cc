#include "server/server.h"

#include <algorithm>
#include <climits>
#include <mutex>
#include <optional>
#include <system_error>
#include <utility>

#include "core/base/status.h"
#include "grpc/health/v1/health.pb.h"
#include "grpcpp/ext/proto_server_reflection_plugin.h"
#include "grpcpp/health_check_service_interface.h"
#include "grpcpp/resource_quota.h"
#include "grpcpp/server.h"
#include "grpcpp/server_builder.h"
#include "server/memory_guard.h"
#include "server/service.h"
#include "server/thread_room.h"

namespace facet {
namespace {

constexpr int kKeepaliveMs = 60'000;
constexpr int kShortestPingIntervalMs = 1000;
// Once the calls are over, only idle connections and health watchers are left to close.
constexpr std::chrono::milliseconds kClosingTime(200);

// These are switches for the whole process, read when a builder is made.
void EnableHealthAndReflection() {
  static std::once_flag once;
  std::call_once(once, [] {
    grpc::EnableDefaultHealthCheckService(true);
    // gRPC's health service has no descriptors, so reflection knows it only if these are linked.
    google::protobuf::LinkMessageReflection<grpc::health::v1::HealthCheckRequest>();
    grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  });
}

void SetUpTransport(const ServerOptions& options, grpc::ServerBuilder& builder) {
  // gRPC's own refusal reads as "full now" and has no reason, so it is only the backstop behind the
  // service's check. It is odd, so that clients never take it for a proxy's 4 MiB.
  builder.SetMaxReceiveMessageSize(
      static_cast<int>(std::min(2 * options.limits.largest_request() + 1, kLargestRequestBytes)));
  // A compressed request would be inflated whole before any limit applied. Images gain little by
  // it.
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_DEFLATE, false);
  builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_GZIP, false);
  // Otherwise a second server on the same port starts without complaint and takes half the calls.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // Notice callers that have vanished, and let callers check on a server that has long been silent.
  // On a Unix socket the kernel notices, and a ping would only cut off a caller that is suspended.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS,
                             options.listen.starts_with("unix:") ? INT_MAX : kKeepaliveMs);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS,
                             kShortestPingIntervalMs);
}

}  // namespace

struct Server::Parts {
  Parts(const ServerOptions& options, TokenSet tokens) : resources(options, std::move(tokens)) {}

  ServiceResources resources;
  InfoService info{resources};
  SolveService solves{resources};
  grpc::ResourceQuota quota;
  std::optional<MemoryGuard> guard;
  std::shared_ptr<grpc::ServerCredentials> credentials;
  std::unique_ptr<grpc::Server> transport;
};

absl::StatusOr<std::unique_ptr<Server>> Server::Start(const ServerOptions& options) try {
  FACET_ASSIGN_OR_RETURN(TokenSet tokens, TokenSet::Load(options.access.token_file));
  FACET_RETURN_IF_ERROR(CheckRoomForThreads(options.limits.workers));
  EnableHealthAndReflection();
  auto parts = std::make_unique<Parts>(options, std::move(tokens));
  grpc::ServerBuilder builder;
  builder.RegisterService(&parts->info);
  builder.RegisterCallbackGenericService(&parts->solves);
  SetUpTransport(options, builder);
  int port = 0;
  if (!options.listen.empty()) {
    FACET_ASSIGN_OR_RETURN(parts->credentials, MakeCredentials(options.listen, options.access));
    builder.AddListeningPort(options.listen, parts->credentials, &port);
    builder.SetResourceQuota(parts->quota);
    parts->guard.emplace(options.limits, parts->resources.calls.registry, options.resident_bytes,
                         [&quota = parts->quota](int64_t bytes) { quota.Resize(bytes); });
  }
  parts->transport = builder.BuildAndStart();
  if (parts->transport == nullptr) {
    return Error(absl::StatusCode::kUnavailable, "LISTEN_FAILED",
                 "cannot listen on " + options.listen + "; give a HOST:PORT that is free");
  }
  parts->transport->GetHealthCheckService()->SetServingStatus(
      v1::PartitionService::service_full_name(), true);
  return std::unique_ptr<Server>(new Server(std::move(parts), port));
} catch (const std::system_error& error) {  // Others have taken the room since the check.
  return Error(absl::StatusCode::kResourceExhausted, "THREADS_UNAVAILABLE",
               std::string("cannot start the server's threads: ") + error.what());
}

Server::Server(std::unique_ptr<Parts> parts, int port) : parts_(std::move(parts)), port_(port) {}

Server::~Server() { Shutdown({}); }

std::shared_ptr<grpc::Channel> Server::InProcessChannel() {
  return parts_->transport->InProcessChannel({});
}

ServerLoad Server::load() const {
  const CallResources& resources = parts_->resources.calls;
  const Scheduler::Load solves = resources.scheduler.load();
  return {.ready = parts_->resources.desk.open(),
          .queued_calls = solves.queued,
          .running_calls = solves.running,
          .open_sequences = resources.admission.open_sequences(),
          .reserved_bytes = solves.reserved_bytes + resources.admission.request_bytes(),
          .budget_bytes = resources.limits.solve_bytes() + resources.limits.request_bytes()};
}

void Server::Shutdown(std::chrono::milliseconds grace) {
  // The port stays open during the drain, so that health checks get an answer.
  parts_->resources.desk.Close();
  parts_->transport->GetHealthCheckService()->Shutdown();
  parts_->resources.calls.registry.AwaitEmpty(std::chrono::steady_clock::now() + grace);
  parts_->transport->Shutdown(std::chrono::system_clock::now() + std::min(grace, kClosingTime));
}

}  // namespace facet
