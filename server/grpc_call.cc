#include "server/grpc_call.h"

#include <chrono>
#include <utility>

#include "facet/v1/partition_service.pb.h"
#include "grpcpp/support/proto_buffer_reader.h"
#include "proto/convert/retry_delay.h"
#include "proto/convert/status.h"

namespace facet {
namespace {

constexpr std::chrono::milliseconds kRetryDelay(250);  // About the time of a typical solve.
// A caller's timer can fire a little before the server's copy of its deadline.
constexpr std::chrono::milliseconds kClockSlack(20);

struct GrpcUpload final : Upload {
  int64_t bytes() const override { return static_cast<int64_t>(buffer.Length()); }

  bool ParseInto(google::protobuf::Message& request) override {
    grpc::ProtoBufferReader reader(&buffer);
    return request.ParseFromZeroCopyStream(&reader);
  }

  grpc::ByteBuffer buffer;
};

class GrpcStream final : public grpc::ServerGenericBidiReactor, public CallStream {
 public:
  GrpcStream(grpc::CallbackServerContext& context, const FrontDesk& desk)
      : context_(context), desk_(desk) {}

  void Begin(SolveCall& call) {
    call_ = &call;
    call.Begin();
  }

 private:
  std::string Encode(const Notice& notice) const override {
    // With step 0, it is on the wire also the response of a lone call.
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

  void Report(CallRecord record) override { desk_.SeeOff({std::move(record), began_}); }

  void OnReadDone(bool ok) override { call_->OnRead(ok ? std::move(upload_) : nullptr); }
  void OnWriteDone(bool ok) override { call_->OnWritten(ok); }
  void OnCancel() override { call_->OnCancel(); }

  void OnDone() override {
    if (!context_.IsCancelled()) return call_->OnDone(absl::OkStatus());
    const bool late = context_.deadline() <= std::chrono::system_clock::now() + kClockSlack;
    call_->OnDone(late ? absl::DeadlineExceededError("") : absl::CancelledError());
  }

  grpc::CallbackServerContext& context_;  // Valid until OnDone.
  const FrontDesk& desk_;
  const std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
  SolveCall* call_ = nullptr;  // It owns this stream.
  std::unique_ptr<GrpcUpload> upload_;
  grpc::ByteBuffer response_;
};

}  // namespace

grpc::ServerGenericBidiReactor* StartSolveCall(std::string method, std::unique_ptr<Job> job,
                                               grpc::CallbackServerContext& context,
                                               const FrontDesk& desk, CallResources& resources) {
  const auto stream = std::make_shared<GrpcStream>(context, desk);
  const auto call = std::make_shared<SolveCall>(
      stream, std::move(job), desk.Greet(context, std::move(method)).record, resources);
  stream->Begin(*call);
  return stream.get();
}

}  // namespace facet
