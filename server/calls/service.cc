#include "server/calls/service.h"

#include <algorithm>
#include <memory>
#include <random>
#include <string_view>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "core/base/build_id.h"
#include "core/base/simd.h"
#include "core/base/status.h"
#include "facet/version.h"
#include "grpcpp/support/proto_buffer_reader.h"
#include "proto/convert/status.h"
#include "server/calls/solve_call.h"
#include "server/jobs/solve_job.h"

namespace facet {
namespace {

constexpr std::chrono::milliseconds kRetryDelay(250);  // About the time of a typical solve.
// A caller's timer can fire a little before the server's copy of its deadline.
constexpr std::chrono::milliseconds kClockSlack(20);
constexpr char kRequestId[] = "x-request-id";
constexpr size_t kMaxRequestIdLength = 128;

std::string_view Header(const grpc::CallbackServerContext& context, const char* name) {
  const auto found = context.client_metadata().find(name);
  if (found == context.client_metadata().end()) return {};
  return {found->second.data(), found->second.size()};
}

std::string RequestId(std::string_view offered) {
  if (!offered.empty() && offered.size() <= kMaxRequestIdLength &&
      std::ranges::all_of(offered, absl::ascii_isgraph)) {
    return std::string(offered);
  }
  std::random_device random;
  return absl::StrFormat("%08x%08x", random(), random());
}

// The W3C form: a version, a trace id, a parent id and flags, in hexadecimal.
bool IsTraceparent(std::string_view text) {
  constexpr std::string_view kShape = "00-00000000000000000000000000000000-0000000000000000-00";
  return std::ranges::equal(text, kShape, [](char c, char shape) {
    return shape == '-' ? c == '-' : absl::ascii_isxdigit(c);
  });
}

// Where a resumed stream starts in its clip.
int64_t FirstFrame(const grpc::CallbackServerContext& context) {
  uint32_t number = 0;
  return absl::SimpleAtoi(std::string(Header(context, "x-first-frame")), &number) ? number : 0;
}

void SeeOff(CallRecord record, const ServerOptions& options) {
  record.seconds = std::chrono::duration<double>(Clock::now() - record.began).count();
  options.on_call_ended(record);
}

void Describe(const ServerLimits& limits, v1::GetServerInfoResponse& response) {
  response.set_version(Version());
  response.set_build(BuildId());
  response.set_simd_target(SimdTarget());
  const google::protobuf::EnumDescriptor& presets = *v1::Preset_descriptor();
  for (int i = 1; i < presets.value_count(); ++i) {
    response.add_presets(static_cast<v1::Preset>(presets.value(i)->number()));
  }
  v1::ServerLimits& stated = *response.mutable_limits();
  stated.set_workers(limits.workers);
  stated.set_threads(limits.threads);
  stated.set_queue(limits.queue);
  stated.set_max_pixels(limits.max_pixels);
  stated.set_max_request_bytes(limits.largest_request());
  stated.set_memory_limit_bytes(limits.memory_limit);
  stated.set_idle_seconds(std::chrono::duration<double>(limits.idle_timeout).count());
}

struct GrpcUpload final : Upload {
  int64_t bytes() const override { return static_cast<int64_t>(buffer.Length()); }

  bool ParseInto(google::protobuf::Message& request) override {
    grpc::ProtoBufferReader reader(&buffer);
    return request.ParseFromZeroCopyStream(&reader);
  }

  grpc::ByteBuffer buffer;
};

// Carries a SolveCall over gRPC. It ends with that call.
class GrpcStream final : public grpc::ServerGenericBidiReactor, public CallStream {
 public:
  GrpcStream(grpc::CallbackServerContext& context, const ServerOptions& options)
      : context_(context), options_(options) {}

  void Begin(SolveCall& call) {
    call_ = &call;
    call.Begin();
  }

 private:
  std::string Encode(const Notice& notice) const override {
    // With step 0, it is on the wire also the response of a pair.
    v1::FlowSequenceResponse response;
    response.set_step(notice.step);
    v1::Progress& message = *response.mutable_progress();
    message.set_queue_position(notice.queue_position);
    message.set_stage(notice.progress.stage);
    message.set_fraction(notice.progress.fraction);
    message.set_iteration(notice.progress.iteration);
    if (notice.progress.energy) message.set_energy(*notice.progress.energy);
    return response.SerializeAsString();
  }

  void Read() override {
    upload_ = std::make_unique<GrpcUpload>();
    StartRead(&upload_->buffer);
  }

  void Write(std::string response) override {
    const grpc::Slice slice(response);
    response_ = grpc::ByteBuffer(&slice, 1);
    StartWrite(&response_);
  }

  void Cancel() override { context_.TryCancel(); }

  void End(const absl::Status& status) override {
    Finish(
        ToGrpc(absl::IsResourceExhausted(status) ? WithRetryDelay(status, kRetryDelay) : status));
  }

  void Report(CallRecord record) override { SeeOff(std::move(record), options_); }

  void OnReadDone(bool ok) override { call_->OnRead(ok ? std::move(upload_) : nullptr); }
  void OnWriteDone(bool ok) override { call_->OnWritten(ok); }
  void OnCancel() override { call_->OnCancel(); }

  void OnDone() override {
    if (!context_.IsCancelled()) return call_->OnDone(absl::OkStatus());
    const bool late = context_.deadline() <= std::chrono::system_clock::now() + kClockSlack;
    call_->OnDone(late ? absl::DeadlineExceededError("") : absl::CancelledError());
  }

  grpc::CallbackServerContext& context_;  // Valid until OnDone.
  const ServerOptions& options_;
  SolveCall* call_ = nullptr;  // It owns this stream.
  std::unique_ptr<GrpcUpload> upload_;
  grpc::ByteBuffer response_;
};

}  // namespace

// Gives the call an id, which the caller gets as x-request-id. The record's status is an error if
// the caller is to be turned away.
CallRecord Service::Greet(grpc::CallbackServerContext& context, std::string method) const {
  const std::string_view traceparent = Header(context, "traceparent");
  CallRecord record = {.method = std::move(method),
                       .request_id = RequestId(Header(context, kRequestId)),
                       .traceparent = std::string(IsTraceparent(traceparent) ? traceparent : ""),
                       .peer = context.peer(),
                       .status = tokens_.Check(Header(context, "authorization"))};
  context.AddInitialMetadata(kRequestId, record.request_id);
  if (record.status.ok() && !open_) {
    record.status =
        Error(absl::StatusCode::kUnavailable, "DRAINING", "the server is shutting down; try again");
  }
  return record;
}

grpc::ServerUnaryReactor* Service::GetServerInfo(grpc::CallbackServerContext* context,
                                                 const v1::GetServerInfoRequest* /*request*/,
                                                 v1::GetServerInfoResponse* response) {
  const CallRecord record = Greet(*context, "GetServerInfo");
  if (record.status.ok()) Describe(options_.limits, *response);
  SeeOff(record, options_);
  grpc::ServerUnaryReactor* reactor = context->DefaultReactor();
  reactor->Finish(ToGrpc(record.status));
  return reactor;
}

grpc::ServerGenericBidiReactor* Service::CreateReactor(
    grpc::GenericCallbackServerContext* context) {
  const std::string prefix = std::string("/") + v1::PartitionService::service_full_name() + "/";
  const std::string& path = context->method();
  const std::string method = path.starts_with(prefix) ? path.substr(prefix.size()) : "";
  std::unique_ptr<Job> job = NewJob(method, options_, FirstFrame(*context));
  if (job == nullptr) return CallbackGenericService::CreateReactor(context);  // UNIMPLEMENTED.
  const auto stream = std::make_shared<GrpcStream>(*context, options_);
  const auto call =
      std::make_shared<SolveCall>(stream, std::move(job), Greet(*context, method), resources_);
  stream->Begin(*call);
  return stream.get();
}

}  // namespace facet
