#include "facet/client.h"

#include <utility>

#include "absl/strings/match.h"
#include "client/lib/messages.h"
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

// A call's context under the caller's timeout and stop token.
class Call {
 public:
  explicit Call(const CallControl& control)
      : on_stop_(control.stop, [this] { context_.TryCancel(); }) {
    if (control.timeout) context_.set_deadline(std::chrono::system_clock::now() + *control.timeout);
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

// gRPC refuses an oversized request as if the server were full, but a retry could never succeed.
absl::Status Interpret(const grpc::Status& status) {
  if (status.error_code() == grpc::StatusCode::RESOURCE_EXHAUSTED &&
      absl::StrContains(status.error_message(), "larger than max")) {
    return RequestTooLarge();
  }
  return FromGrpc(status);
}

void Report(const v1::Progress& progress, const CallControl& control) {
  if (progress.queue_position() > 0) {
    if (control.on_queued) control.on_queued(progress.queue_position());
  } else if (control.on_progress) {
    control.on_progress(FromProto(progress));
  }
}

template <typename Message, typename Response>
using SolveMethod = std::unique_ptr<grpc::ClientReader<Response>> (Stub::*)(grpc::ClientContext*,
                                                                            const Message&);

template <typename Message, typename Response>
absl::StatusOr<Result> Solve(Stub& stub, SolveMethod<Message, Response> method,
                             const Message& request, const CallControl& control) {
  if (std::cmp_greater(request.ByteSizeLong(), kLargestRequestBytes)) return RequestTooLarge();
  Call call(control);
  const auto stream = (stub.*method)(call.context(), request);
  v1::Result joined;
  for (Response response; stream->Read(&response);) {
    if (response.has_progress()) Report(response.progress(), control);
    joined.MergeFrom(response.result());
  }
  FACET_RETURN_IF_ERROR(Interpret(stream->Finish()));
  return FromProto(joined);
}

}  // namespace

struct Client::Connection {
  std::unique_ptr<Server> embedded;  // Null for a remote server. It must outlive the channel.
  std::shared_ptr<grpc::Channel> channel;
  std::unique_ptr<Stub> stub = v1::PartitionService::NewStub(channel);
};

Client::Client(std::shared_ptr<const Connection> connection) : connection_(std::move(connection)) {}

Client Client::Connect(const std::string& address) {
  grpc::ChannelArguments arguments;
  // gRPC would otherwise send even calls to 127.0.0.1 through $http_proxy.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  auto channel = grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments);
  return Client(std::make_shared<Connection>(Connection{.channel = std::move(channel)}));
}

absl::StatusOr<Client> Client::Embed(std::optional<int> threads,
                                     std::optional<int64_t> max_pixels) {
  ServerLimits limits = {.workers = 1, .max_request_bytes = kLargestRequestBytes};
  limits.threads = threads.value_or(limits.threads);
  limits.max_pixels = max_pixels.value_or(limits.max_pixels);
  FACET_ASSIGN_OR_RETURN(auto server, Server::Start({.limits = limits}));
  auto channel = server->InProcessChannel();
  return Client(std::make_shared<Connection>(Connection{std::move(server), std::move(channel)}));
}

absl::StatusOr<Result> Client::Disparity(const Request& request, const CallControl& control) const {
  return Solve(*connection_->stub, &Stub::Disparity, ToDisparityRequest(request), control);
}

absl::StatusOr<Result> Client::Flow(const Request& request, const CallControl& control) const {
  return Solve(*connection_->stub, &Stub::Flow, ToFlowRequest(request), control);
}

absl::StatusOr<ServerInfo> Client::GetServerInfo(const CallControl& control) const {
  Call call(control);
  v1::GetServerInfoResponse response;
  FACET_RETURN_IF_ERROR(FromGrpc(connection_->stub->GetServerInfo(call.context(), {}, &response)));
  return FromProto(response);
}

absl::Status Client::CheckHealth(const CallControl& control) const {
  namespace health = grpc::health::v1;
  health::HealthCheckRequest request;
  request.set_service(v1::PartitionService::service_full_name());
  health::HealthCheckResponse response;
  Call call(control);
  FACET_RETURN_IF_ERROR(FromGrpc(
      health::Health::Stub(connection_->channel).Check(call.context(), request, &response)));
  if (response.status() == health::HealthCheckResponse::SERVING) return absl::OkStatus();
  return Error(absl::StatusCode::kUnavailable, "NOT_SERVING", "the server is not taking calls");
}

}  // namespace facet
