#include "facet/client.h"

#include <utility>

#include "client/lib/call.h"
#include "client/lib/connection.h"
#include "client/lib/messages.h"
#include "client/lib/retry.h"
#include "core/base/status.h"
#include "facet/v1/partition_service.grpc.pb.h"
#include "grpc/health/v1/health.grpc.pb.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/security/credentials.h"
#include "server/loopback.h"

namespace facet {
namespace {

using Stub = v1::PartitionService::Stub;

constexpr int kKeepaliveMs = 30'000;
constexpr int kFirstReconnectMs = 100;
constexpr int kLongestReconnectMs = 2000;

template <typename Message, typename Response>
using SolveMethod = std::unique_ptr<grpc::ClientReader<Response>> (Stub::*)(grpc::ClientContext*,
                                                                            const Message&);

absl::Status Attempt(const ServerAccess& connection, Deadline deadline, const std::stop_token& stop,
                     const std::function<grpc::Status(Call&)>& exchange) {
  FACET_ASSIGN_OR_RETURN(SharedChannel channel, connection.channels->Current());
  Call call(connection, std::move(channel), deadline, stop);
  return call.Interpret(exchange(call));
}

template <typename Message, typename Response>
absl::StatusOr<Result> Solve(const ServerAccess& connection, SolveMethod<Message, Response> method,
                             const Message& request, const CallControl& control) {
  FACET_RETURN_IF_ERROR(CheckRequestSize(request));
  const Deadline deadline = DeadlineOf(control);
  ResultReader reader(control);
  FACET_RETURN_IF_ERROR(Retry(connection.max_attempts, deadline, control.stop, [&] {
    return Attempt(connection, deadline, control.stop, [&](Call& call) {
      Stub stub(call.channel());
      const auto stream = (stub.*method)(call.context(), request);
      reader.Read<Response>(*stream);
      return Finish<Response>(*stream);
    });
  }));
  return reader.Take();
}

absl::StatusOr<SharedChannel> Dial(const std::string& address, const ConnectOptions& options) {
  const bool tls = options.tls || !(options.tls_ca + options.tls_cert + options.tls_key).empty();
  if (!options.token.empty() && !tls && !options.insecure && !IsLoopback(address)) {
    return BadInput("TOKEN_WITHOUT_TLS",
                    "anyone on the way to " + address +
                        " could read the token; connect with TLS, or allow plain text with "
                        "--insecure, which in C++ is ConnectOptions::insecure");
  }
  grpc::ChannelArguments arguments;
  // A new channel would otherwise share the failed connections of the one that it replaces.
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  // gRPC would otherwise send even calls to 127.0.0.1 through $http_proxy.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // A name with several addresses is several replicas.
  arguments.SetLoadBalancingPolicyName("round_robin");
  // gRPC's own silent retry can hang a stream whose server has gone, even past its deadline.
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  // A replica that is back soon gets calls again.
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, kFirstReconnectMs);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, kLongestReconnectMs);
  // A queued call is silent, and so is a server that has vanished.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, kKeepaliveMs);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  return grpc::CreateCustomChannel(
      address,
      tls ? grpc::SslCredentials({options.tls_ca, options.tls_key, options.tls_cert})
          : grpc::InsecureChannelCredentials(),
      arguments);
}

}  // namespace

Client::Client(std::shared_ptr<const Connection> connection) : connection_(std::move(connection)) {}

Client Client::Connect(const std::string& address, const ConnectOptions& options) {
  auto channels = std::make_unique<Channels>([=] { return Dial(address, options); });
  return Client(std::make_shared<Connection>(
      Connection{{std::move(channels), options.token, options.max_attempts}}));
}

absl::StatusOr<Result> Client::Disparity(const Request& request, const CallControl& control) const {
  return Solve(*connection_, &Stub::Disparity, ToDisparityRequest(request, control), control);
}

absl::StatusOr<Result> Client::Flow(const Request& request, const CallControl& control) const {
  if (request.side_by_side || !std::holds_alternative<std::monostate>(request.calibration)) {
    return BadInput("OPTION_NOT_APPLICABLE",
                    "`calibration` and `side_by_side` are for disparity; leave them out");
  }
  return Solve(*connection_, &Stub::Flow, ToFlowRequest(request, control), control);
}

absl::StatusOr<ServerInfo> Client::GetServerInfo(const CallControl& control) const {
  v1::GetServerInfoResponse response;
  FACET_RETURN_IF_ERROR(Attempt(*connection_, DeadlineOf(control), control.stop, [&](Call& call) {
    return Stub(call.channel()).GetServerInfo(call.context(), {}, &response);
  }));
  return FromProto(response);
}

absl::Status Client::CheckHealth(const CallControl& control) const {
  namespace health = grpc::health::v1;
  health::HealthCheckRequest request;
  request.set_service(v1::PartitionService::service_full_name());
  health::HealthCheckResponse response;
  FACET_RETURN_IF_ERROR(Attempt(*connection_, DeadlineOf(control), control.stop, [&](Call& call) {
    return health::Health::Stub(call.channel()).Check(call.context(), request, &response);
  }));
  if (response.status() == health::HealthCheckResponse::SERVING) return absl::OkStatus();
  return Error(absl::StatusCode::kUnavailable, "NOT_SERVING", "the server is not taking calls");
}

}  // namespace facet
