// Client::FlowSequence: a frame out and a step back, in turn.

#include <memory>
#include <optional>
#include <thread>
#include <utility>
#include <vector>

#include "client/lib/call.h"
#include "client/lib/connection.h"
#include "client/lib/messages.h"
#include "client/lib/retry.h"
#include "core/base/status.h"
#include "facet/client.h"

namespace facet {
namespace {

using Requests = std::vector<v1::FlowSequenceRequest>;
using Response = v1::FlowSequenceResponse;

// One attempt. If it is dropped before Close, the call is cancelled.
class SequenceStream {
 public:
  SequenceStream(v1::PartitionService::Stub& stub, const std::string& token, Deadline deadline,
                 const std::stop_token& stop)
      : call_(token, deadline, stop), stream_(stub.FlowSequence(call_.context())) {}

  ~SequenceStream() {
    if (closed_) return;
    call_.context()->TryCancel();
    Close().IgnoreError();
  }

  // Sends the requests, and reads the step that answers them. `last` says that no more will come.
  absl::Status Step(Requests requests, bool last, ResultReader& reader) {
    // A write blocks while the frame before it is queued, which is when progress has most to say.
    writer_ = std::jthread([this, requests = std::move(requests), last] {
      for (const v1::FlowSequenceRequest& request : requests) {
        if (!stream_->Write(request)) return;
      }
      if (last) stream_->WritesDone();
    });
    writes_done_ = last;
    if (!reader.Read<Response>(*stream_)) return Close();
    writer_.join();
    return absl::OkStatus();
  }

  absl::Status Close() {
    closed_ = true;
    if (writer_.joinable()) writer_.join();
    if (!writes_done_) stream_->WritesDone();
    return call_.Interpret(Finish<Response>(*stream_));
  }

 private:
  Call call_;
  std::unique_ptr<grpc::ClientReaderWriter<v1::FlowSequenceRequest, Response>> stream_;
  std::jthread writer_;
  bool writes_done_ = false;
  bool closed_ = false;
};

// Up to `count` frames: fewer if the clip ends.
absl::StatusOr<Requests> NextFrames(const SequenceRequest& request, size_t count) {
  Requests requests;
  while (requests.size() < count) {
    FACET_ASSIGN_OR_RETURN(const std::optional<Frame> frame, request.next_frame());
    if (!frame) break;
    FACET_RETURN_IF_ERROR(CheckRequestSize(requests.emplace_back(ToSequenceRequest(*frame))));
  }
  return requests;
}

}  // namespace

absl::Status Client::FlowSequence(const SequenceRequest& request,
                                  const CallControl& control) const {
  const Deadline deadline = DeadlineOf(control);
  std::optional<SequenceStream> stream;
  std::optional<ResultReader> reader(control);
  {
    // Until the first step is whole, another attempt needs only these and shows the caller nothing.
    FACET_ASSIGN_OR_RETURN(Requests opening, NextFrames(request, 2));
    if (!opening.empty()) AddTerms(request, control, opening.front());
    FACET_RETURN_IF_ERROR(Retry(connection_->max_attempts, deadline, control.stop, [&] {
      stream.emplace(*connection_->stub, connection_->token, deadline, control.stop);
      return stream->Step(opening, /*last=*/opening.size() < 2, *reader);
    }));
  }
  while (true) {
    FACET_ASSIGN_OR_RETURN(Result step, reader->Take());
    FACET_RETURN_IF_ERROR(request.on_step(std::move(step)));
    FACET_ASSIGN_OR_RETURN(Requests next, NextFrames(request, 1));
    if (next.empty()) break;
    FACET_RETURN_IF_ERROR(stream->Step(std::move(next), /*last=*/false, reader.emplace(control)));
  }
  // Every step has been delivered, so it no longer matters how the call ends.
  stream->Close().IgnoreError();
  return absl::OkStatus();
}

}  // namespace facet
