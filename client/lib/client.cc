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
#include "proto/convert/status.h"

namespace facet {
namespace {

using Stub = v1::PartitionService::Stub;

constexpr int kKeepaliveMs = 30'000;
constexpr int kFirstReconnectMs = 100;
constexpr int kLongestReconnectMs = 2000;

template <typename Message, typename Response>
using SolveMethod = std::unique_ptr<grpc::ClientReader<Response>> (Stub::*)(grpc::ClientContext*,
                                                                            const Message&);

template <typename Connection, typename Message, typename Response>
absl::StatusOr<Result> Solve(const Connection& connection, SolveMethod<Message, Response> method,
                             const Message& request, const CallControl& control) {
  FACET_RETURN_IF_ERROR(CheckRequestSize(request));
  const Deadline deadline = DeadlineOf(control);
  ResultReader reader(control);
  FACET_RETURN_IF_ERROR(Retry(connection.max_attempts, deadline, control.stop, [&] {
    Call call(connection.token, deadline, control.stop);
    const auto stream = (*connection.stub.*method)(call.context(), request);
    reader.Read<Response>(*stream);
    return call.Interpret(Finish<Response>(*stream));
  }));
  return reader.Take();
}

std::shared_ptr<grpc::ChannelCredentials> CredentialsOf(const ConnectOptions& options) {
  if (!options.tls && options.tls_ca.empty() && options.tls_cert.empty() && options.tls_key.empty())
    return grpc::InsecureChannelCredentials();
  return grpc::SslCredentials({options.tls_ca, options.tls_key, options.tls_cert});
}

}  // namespace

Client::Client(std::shared_ptr<const Connection> connection) : connection_(std::move(connection)) {}

Client Client::Connect(const std::string& address, const ConnectOptions& options) {
  grpc::ChannelArguments arguments;
  // gRPC would otherwise send even calls to 127.0.0.1 through $http_proxy.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // A name with several addresses is several replicas.
  arguments.SetLoadBalancingPolicyName("round_robin");
  // Reconnect about as soon as a call is tried again.
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, kFirstReconnectMs);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, kLongestReconnectMs);
  // A queued call is silent, and so is a server that has vanished.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, kKeepaliveMs);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  return Client(std::make_shared<Connection>(
      Connection{.channel = grpc::CreateCustomChannel(address, CredentialsOf(options), arguments),
                 .token = options.token,
                 .max_attempts = options.max_attempts}));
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
  Call call(connection_->token, DeadlineOf(control), control.stop);
  v1::GetServerInfoResponse response;
  FACET_RETURN_IF_ERROR(FromGrpc(connection_->stub->GetServerInfo(call.context(), {}, &response)));
  return FromProto(response);
}

absl::Status Client::CheckHealth(const CallControl& control) const {
  namespace health = grpc::health::v1;
  health::HealthCheckRequest request;
  request.set_service(v1::PartitionService::service_full_name());
  health::HealthCheckResponse response;
  Call call(connection_->token, DeadlineOf(control), control.stop);
  FACET_RETURN_IF_ERROR(FromGrpc(
      health::Health::Stub(connection_->channel).Check(call.context(), request, &response)));
  if (response.status() == health::HealthCheckResponse::SERVING) return absl::OkStatus();
  return Error(absl::StatusCode::kUnavailable, "NOT_SERVING", "the server is not taking calls");
}

}  // namespace facet
