// The client's calls: a pair out and its result back, or a frame out and a step back, in turn.

#include "facet/client.h"

#include <algorithm>
#include <span>
#include <thread>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/match.h"
#include "client/lib/connection.h"
#include "client/lib/retry.h"
#include "core/base/status.h"
#include "facet/v1/partition_service.grpc.pb.h"
#include "grpc/health/v1/health.grpc.pb.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/security/credentials.h"
#include "proto/convert/fields.h"
#include "proto/convert/result.h"
#include "proto/convert/status.h"
#include "server/access/loopback.h"
#include "server/server_options.h"

namespace facet {
namespace {

using Stub = v1::PartitionService::Stub;

constexpr int kKeepaliveMs = 30'000;
constexpr int kFirstReconnectMs = 100;
constexpr int kLongestReconnectMs = 2000;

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

absl::Status RequestTooLarge(bool for_proxy = false) {
  return BadInput("REQUEST_TOO_LARGE", "%s send smaller or compressed images",
                  for_proxy ? "a proxy before the server refuses messages over 4 MiB, which is "
                              "gRPC's default; raise the proxy's limit, or"
                            : "the request is far over the server's limit in bytes;");
}

// Refuses what protobuf cannot send.
absl::Status CheckRequestSize(const google::protobuf::Message& request) {
  return std::cmp_greater(request.ByteSizeLong(), kLargestRequestBytes) ? RequestTooLarge()
                                                                        : absl::OkStatus();
}

// One attempt's channel and context, under the caller's deadline and stop token.
struct Call {
  Call(const ServerAccess& access, SharedChannel dialled, Deadline deadline, std::stop_token token)
      : server(access), channel(std::move(dialled)), stop(std::move(token)) {
    if (deadline) context.set_deadline(*deadline);
    if (!server.token.empty()) context.AddMetadata("authorization", "Bearer " + server.token);
  }

  // Makes the code say whether to try again, where gRPC's own does not. If the server was not
  // reached, the next attempt gets a new channel.
  absl::Status Interpret(const grpc::Status& received) const {
    absl::Status status = FromGrpc(received);
    if (status.ok() || stop.stop_requested() || !ReasonOf(status).empty()) return status;
    if (absl::IsResourceExhausted(status) && absl::StrContains(status.message(), "larger than max"))
      return RequestTooLarge(/*for_proxy=*/absl::StrContains(status.message(), "vs. 4194304)"));
    if (absl::IsUnavailable(status)) server.Retire(channel);
    // A proxy that loses its server resets the stream, and so does a server whose drain ends.
    if (absl::IsCancelled(status) || absl::IsInternal(status) || absl::IsUnknown(status)) {
      return absl::UnavailableError("the call was cut off: " + received.error_message());
    }
    return status;
  }

  const ServerAccess& server;
  const SharedChannel channel;
  grpc::ClientContext context;
  const std::stop_token stop;
  std::stop_callback<std::function<void()>> on_stop{stop, [this] { context.TryCancel(); }};
};

absl::Status Attempt(const ServerAccess& server, Deadline deadline, const std::stop_token& stop,
                     const std::function<grpc::Status(Call&)>& exchange) {
  FACET_ASSIGN_OR_RETURN(SharedChannel channel, server.Channel());
  Call call(server, std::move(channel), deadline, stop);
  return call.Interpret(exchange(call));
}

// Gathers one result, in as many attempts as it takes.
class ResultReader {
 public:
  explicit ResultReader(const CallControl& control) : control_(control) {}

  // Passes progress on and joins the parts, in place of any earlier attempt's. Returns true once it
  // has the last part, and false if the stream ends before.
  template <typename Response, typename Stream>
  bool Read(Stream& stream) {
    joined_.Clear();
    for (Response response; !joined_.has_summary() && stream.Read(&response);) {
      if (response.has_progress()) Report(response.progress());
      joined_.MergeFrom(response.result());
    }
    return joined_.has_summary();
  }

  absl::StatusOr<Result> Take() { return FromProto(std::exchange(joined_, {})); }

 private:
  void Report(const v1::Progress& progress) {
    if (progress.fraction() < fraction_) return;
    fraction_ = progress.fraction();
    if (progress.queue_position() > 0) {
      if (control_.on_queued) control_.on_queued(progress.queue_position());
    } else if (Progress now; control_.on_progress && ReadFields(progress, now)) {
      control_.on_progress(now);
    }
  }

  const CallControl& control_;
  double fraction_ = 0;  // The highest so far, so that a new attempt does not set progress back.
  v1::Result joined_;
};

// Waits for the status, which comes only after all responses have been read.
template <typename Response, typename Stream>
grpc::Status Finish(Stream& stream) {
  for (Response response; stream.Read(&response);) continue;
  return stream.Finish();
}

template <typename Message, typename Response>
absl::StatusOr<Result> SolvePair(const ServerAccess& server,
                                 std::unique_ptr<grpc::ClientReader<Response>> (Stub::*method)(
                                     grpc::ClientContext*, const Message&),
                                 const Message& request, const CallControl& control) {
  FACET_RETURN_IF_ERROR(CheckRequestSize(request));
  const Deadline deadline = DeadlineOf(control);
  ResultReader reader(control);
  FACET_RETURN_IF_ERROR(Retry(server.max_attempts, deadline, control.stop, [&] {
    return Attempt(server, deadline, control.stop, [&](Call& call) {
      Stub stub(call.channel);
      const auto stream = (stub.*method)(&call.context, request);
      reader.Read<Response>(*stream);
      return Finish<Response>(*stream);
    });
  }));
  return reader.Take();
}

// One attempt. If it is dropped before Close, the call is cancelled.
template <typename Request, typename Response>
class SequenceStream {
 public:
  using Stream = std::unique_ptr<grpc::ClientReaderWriter<Request, Response>>;

  // The server's errors count frames from `first_frame`.
  SequenceStream(std::unique_ptr<Call> call, Stream (Stub::*method)(grpc::ClientContext*),
                 int64_t first_frame)
      : call_(std::move(call)), stub_(call_->channel) {
    call_->context.AddMetadata("x-first-frame", std::to_string(first_frame));
    stream_ = (stub_.*method)(&call_->context);
  }

  ~SequenceStream() {
    if (closed_) return;
    call_->context.TryCancel();
    Close().IgnoreError();
  }

  // Sends the requests, and reads the last of the `steps` that answer them. With none, the server
  // hears that no more will come, and says what is wrong with that.
  absl::Status Step(std::span<const Request> requests, size_t steps, ResultReader& reader) {
    // A write blocks while the frame before it is queued, which is when progress has most to say.
    writer_ = std::jthread([this, requests, steps] {
      for (const Request& request : requests) {
        if (!stream_->Write(request)) return;
      }
      if (steps == 0) stream_->WritesDone();
    });
    writes_done_ = steps == 0;
    // The requests end with this call, even if a callback throws.
    const absl::Cleanup abandon = [this] {
      if (!writer_.joinable()) return;
      call_->context.TryCancel();
      writer_.join();
    };
    for (size_t i = 0; i < std::max<size_t>(steps, 1); ++i) {
      if (!reader.Read<Response>(*stream_)) return Close();
    }
    writer_.join();
    return absl::OkStatus();
  }

  absl::Status Close() {
    closed_ = true;
    if (writer_.joinable()) writer_.join();
    if (!writes_done_) stream_->WritesDone();
    return call_->Interpret(Finish<Response>(*stream_));
  }

 private:
  std::unique_ptr<Call> call_;
  Stub stub_;
  Stream stream_;
  std::jthread writer_;
  bool writes_done_ = false;
  bool closed_ = false;
};

// Each stream counts its tracks from the start, so those of a later one are moved past all before.
class TrackIds {
 public:
  void Resume(Result& step) {
    region_shift_ = next_region_;
    object_shift_ = last_object_;
    step.summary.warnings.push_back(
        {"STREAM_RESUMED",
         "the server was lost or shut down, and the clip went on in a new call; no step is "
         "missing, but all tracks start anew here"});
  }

  void Shift(Result& step) {
    for (Region& region : step.regions) {
      if (region.track_id)
        next_region_ = std::max(next_region_, (*region.track_id += region_shift_) + 1);
    }
    for (Object& object : step.objects) {
      if (object.track_id) last_object_ = std::max(last_object_, *object.track_id += object_shift_);
    }
  }

 private:
  int64_t next_region_ = 0;  // Regions count from 0, and objects from 1.
  int64_t last_object_ = 0;
  int64_t region_shift_ = 0;
  int64_t object_shift_ = 0;
};

// Adds up to `count` frames, from that of this number on, and returns whether there were so many.
template <typename ClipRequest, typename Request>
absl::StatusOr<bool> AddFrames(const ClipRequest& clip, int64_t number, size_t count,
                               std::vector<Request>& frames) {
  for (size_t i = 0; i < count; ++i) {
    FACET_ASSIGN_OR_RETURN(auto frame, clip.next_frame());
    if (!frame) return false;
    // The service would count a resumed stream's frames from 0 again.
    if (!frame->time && clip.options.fps)
      frame->time = static_cast<double>(number++) / *clip.options.fps;
    FACET_RETURN_IF_ERROR(CheckRequestSize(frames.emplace_back(ToSequenceRequest(*frame))));
  }
  return true;
}

template <typename Request, typename Response, typename ClipRequest>
absl::Status SolveClip(const ServerAccess& server,
                       std::unique_ptr<grpc::ClientReaderWriter<Request, Response>> (Stub::*method)(
                           grpc::ClientContext*),
                       int frames_in_step, const ClipRequest& clip, const CallControl& control) {
  const Deadline deadline = DeadlineOf(control);
  std::optional<SequenceStream<Request, Response>> stream;
  // The newest frame and the one before, which is all that another stream needs to go on.
  std::vector<Request> frames;
  FACET_RETURN_IF_ERROR(AddFrames(clip, 0, frames_in_step, frames).status());
  TrackIds ids;
  for (int64_t newest = frames_in_step - 1;; ++newest) {
    const bool first = !stream;
    ResultReader reader(control);
    int attempts = 0;
    const auto attempt = [&]() -> absl::Status {
      if (attempts++ == 0 && !first) return stream->Step({&frames.back(), 1}, 1, reader);
      std::vector<Request> opening = frames;
      if (!opening.empty()) opening.front().MergeFrom(TermsOf(clip, control));
      FACET_ASSIGN_OR_RETURN(SharedChannel channel, server.Channel());
      stream.emplace(std::make_unique<Call>(server, std::move(channel), deadline, control.stop),
                     method, first ? 0 : newest - 1);
      const size_t steps = std::max<int64_t>(std::ssize(frames) + 1 - frames_in_step, 0);
      return stream->Step(opening, steps, reader);
    };
    FACET_RETURN_IF_ERROR(Retry(server.max_attempts, deadline, control.stop, attempt));
    FACET_ASSIGN_OR_RETURN(Result step, reader.Take());
    if (attempts > 1 && !first) ids.Resume(step);
    ids.Shift(step);
    FACET_RETURN_IF_ERROR(clip.on_step(std::move(step)));
    if (frames.size() > 1) frames.erase(frames.begin());
    FACET_ASSIGN_OR_RETURN(const bool goes_on, AddFrames(clip, newest + 1, 1, frames));
    if (!goes_on) break;
  }
  // Every step has been delivered, so it no longer matters how the call ends.
  stream->Close().IgnoreError();
  return absl::OkStatus();
}

}  // namespace

Client::Client(std::shared_ptr<const Connection> connection) : connection_(std::move(connection)) {}

Client Client::Connect(const std::string& address, const ConnectOptions& options) {
  const auto dial = [=] { return Dial(address, options); };
  return Client(std::make_shared<Connection>(dial, options.token, options.max_attempts));
}

absl::StatusOr<Result> Client::Disparity(const Request& request, const CallControl& control) const {
  return SolvePair(*connection_, &Stub::Disparity, ToDisparityRequest(request, control), control);
}

absl::StatusOr<Result> Client::Flow(const Request& request, const CallControl& control) const {
  if (request.side_by_side || !std::holds_alternative<std::monostate>(request.calibration)) {
    return BadInput("OPTION_NOT_APPLICABLE",
                    "`calibration` and `side_by_side` are for disparity; leave them out");
  }
  return SolvePair(*connection_, &Stub::Flow, ToFlowRequest(request, control), control);
}

absl::Status Client::FlowSequence(const SequenceRequest& request,
                                  const CallControl& control) const {
  return SolveClip(*connection_, &Stub::FlowSequence, /*frames_in_step=*/2, request, control);
}

absl::Status Client::DisparitySequence(const DisparitySequenceRequest& request,
                                       const CallControl& control) const {
  return SolveClip(*connection_, &Stub::DisparitySequence, /*frames_in_step=*/1, request, control);
}

absl::StatusOr<ServerInfo> Client::GetServerInfo(const CallControl& control) const {
  v1::GetServerInfoResponse response;
  FACET_RETURN_IF_ERROR(Attempt(*connection_, DeadlineOf(control), control.stop, [&](Call& call) {
    return Stub(call.channel).GetServerInfo(&call.context, {}, &response);
  }));
  return FromProto(response);
}

absl::Status Client::CheckHealth(const CallControl& control) const {
  namespace health = grpc::health::v1;
  health::HealthCheckRequest request;
  request.set_service(v1::PartitionService::service_full_name());
  health::HealthCheckResponse response;
  FACET_RETURN_IF_ERROR(Attempt(*connection_, DeadlineOf(control), control.stop, [&](Call& call) {
    return health::Health::Stub(call.channel).Check(&call.context, request, &response);
  }));
  if (response.status() == health::HealthCheckResponse::SERVING) return absl::OkStatus();
  return Error(absl::StatusCode::kUnavailable, "NOT_SERVING", "the server is not taking calls");
}

}  // namespace facet
