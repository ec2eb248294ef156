#include "facet/client.h"

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "client/lib/messages.h"
#include "client/lib/retry.h"
#include "core/base/status.h"
#include "facet/v1/partition_service.grpc.pb.h"
#include "grpc/health/v1/health.grpc.pb.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/security/credentials.h"
#include "proto/convert/result.h"
#include "proto/convert/status.h"
#include "server/server.h"

namespace facet {
namespace {

using Stub = v1::PartitionService::Stub;

constexpr int kKeepaliveMs = 30'000;
constexpr int kFirstReconnectMs = 100;
constexpr int kLongestReconnectMs = 2000;

// One attempt's context, under the caller's deadline and stop token.
class Call {
 public:
  Call(const std::string& token, Deadline deadline, const std::stop_token& stop)
      : on_stop_(stop, [this] { context_.TryCancel(); }) {
    if (deadline) context_.set_deadline(*deadline);
    if (!token.empty()) context_.AddMetadata("authorization", "Bearer " + token);
  }

  grpc::ClientContext* context() { return &context_; }

 private:
  grpc::ClientContext context_;
  std::stop_callback<std::function<void()>> on_stop_;
};

absl::Status RequestTooLarge() {
  return BadInput("REQUEST_TOO_LARGE",
                  "the request is far over the server's limit in bytes; send smaller or "
                  "compressed images");
}

// Makes the code say whether to try again, where gRPC's own does not.
absl::Status Interpret(const grpc::Status& received, const std::stop_token& stop) {
  absl::Status status = FromGrpc(received);
  if (status.ok() || stop.stop_requested() || !ReasonOf(status).empty()) return status;
  if (absl::IsResourceExhausted(status) && absl::StrContains(status.message(), "larger than max"))
    return RequestTooLarge();
  // A proxy that loses its server resets the stream, and so does a server at the end of its drain.
  if (absl::IsCancelled(status) || absl::IsInternal(status) || absl::IsUnknown(status)) {
    return absl::UnavailableError("the call was cut off: " + received.error_message());
  }
  return status;
}

// Passes on progress that has not been passed already, so a new attempt does not set it back.
void Report(const v1::Progress& progress, const CallControl& control, double& fraction) {
  if (progress.fraction() < fraction) return;
  fraction = progress.fraction();
  if (progress.queue_position() > 0) {
    if (control.on_queued) control.on_queued(progress.queue_position());
  } else if (control.on_progress) {
    control.on_progress(FromProto(progress));
  }
}

template <typename Message, typename Response>
using SolveMethod = std::unique_ptr<grpc::ClientReader<Response>> (Stub::*)(grpc::ClientContext*,
                                                                            const Message&);

std::shared_ptr<grpc::ChannelCredentials> CredentialsOf(const ConnectOptions& options) {
  if (!options.tls && options.tls_ca.empty() && options.tls_cert.empty() && options.tls_key.empty())
    return grpc::InsecureChannelCredentials();
  return grpc::SslCredentials({options.tls_ca, options.tls_key, options.tls_cert});
}

}  // namespace

struct Client::Connection {
  std::unique_ptr<Server> embedded;  // Null for a remote server. It must outlive the channel.
  std::shared_ptr<grpc::Channel> channel;
  std::string token;
  int max_attempts = 1;
  std::unique_ptr<Stub> stub = v1::PartitionService::NewStub(channel);

  template <typename Message, typename Response>
  absl::StatusOr<Result> Solve(SolveMethod<Message, Response> method, const Message& request,
                               const CallControl& control) const {
    if (std::cmp_greater(request.ByteSizeLong(), kLargestRequestBytes)) return RequestTooLarge();
    const Deadline deadline = DeadlineOf(control);
    double fraction = 0;
    v1::Result joined;
    FACET_RETURN_IF_ERROR(Retry(max_attempts, deadline, control.stop, [&] {
      joined.Clear();  // Parts of two attempts must never mix.
      Call call(token, deadline, control.stop);
      const auto stream = (*stub.*method)(call.context(), request);
      for (Response response; stream->Read(&response);) {
        if (response.has_progress()) Report(response.progress(), control, fraction);
        joined.MergeFrom(response.result());
      }
      return Interpret(stream->Finish(), control.stop);
    }));
    return FromProto(joined);
  }
};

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

absl::StatusOr<Client> Client::Embed(std::optional<int> threads, std::optional<int64_t> max_pixels,
                                     int calls) {
  // The only caller is this process, which needs no protection from itself.
  ServerLimits limits = {.max_request_bytes = kLargestRequestBytes,
                         .memory_limit = INT64_MAX / 4,
                         .idle_timeout = std::chrono::years(1)};
  limits.threads = threads.value_or(limits.threads);
  limits.workers = std::min(calls, limits.threads);
  limits.queue = std::max(calls, limits.queue);
  limits.max_pixels = max_pixels.value_or(limits.max_pixels);
  FACET_ASSIGN_OR_RETURN(auto server, Server::Start({.limits = limits}));
  auto channel = server->InProcessChannel();
  return Client(std::make_shared<Connection>(Connection{std::move(server), std::move(channel)}));
}

absl::StatusOr<Result> Client::Disparity(const Request& request, const CallControl& control) const {
  return connection_->Solve(&Stub::Disparity, ToDisparityRequest(request), control);
}

absl::StatusOr<Result> Client::Flow(const Request& request, const CallControl& control) const {
  if (request.side_by_side || !std::holds_alternative<std::monostate>(request.calibration)) {
    return BadInput("OPTION_NOT_APPLICABLE",
                    "`calibration` and `side_by_side` are for disparity; leave them out");
  }
  return connection_->Solve(&Stub::Flow, ToFlowRequest(request), control);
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
