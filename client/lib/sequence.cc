// The sequence calls: a frame out and a step back, in turn.

#include <algorithm>
#include <memory>
#include <optional>
#include <thread>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "client/lib/call.h"
#include "client/lib/connection.h"
#include "client/lib/messages.h"
#include "client/lib/retry.h"
#include "core/base/status.h"
#include "facet/client.h"
#include "facet/v1/partition_service.grpc.pb.h"

namespace facet {
namespace {

using Stub = v1::PartitionService::Stub;

struct FlowCall {
  using Request = v1::FlowSequenceRequest;
  using Response = v1::FlowSequenceResponse;
  static constexpr size_t kFramesInStep = 2;
  static auto Open(Stub& stub, grpc::ClientContext* context) { return stub.FlowSequence(context); }
};

struct DisparityCall {
  using Request = v1::DisparitySequenceRequest;
  using Response = v1::DisparitySequenceResponse;
  static constexpr size_t kFramesInStep = 1;
  static auto Open(Stub& stub, grpc::ClientContext* context) {
    return stub.DisparitySequence(context);
  }
};

// One attempt. If it is dropped before Close, the call is cancelled.
template <typename Kind>
class SequenceStream {
 public:
  using Request = typename Kind::Request;
  using Response = typename Kind::Response;

  SequenceStream(const ServerAccess& server, SharedChannel channel, Deadline deadline,
                 const std::stop_token& stop)
      : call_(server, std::move(channel), deadline, stop),
        stub_(call_.channel()),
        stream_(Kind::Open(stub_, call_.context())) {}

  ~SequenceStream() {
    if (closed_) return;
    call_.context()->TryCancel();
    Close().IgnoreError();
  }

  // Sends the requests, and reads the last of the `steps` that answer them. With none, the server
  // hears that no more will come, and says what is wrong with that.
  absl::Status Step(std::vector<Request> requests, size_t steps, ResultReader& reader) {
    // A write blocks while the frame before it is queued, which is when progress has most to say.
    writer_ = std::jthread([this, requests = std::move(requests), steps] {
      for (const Request& request : requests) {
        if (!stream_->Write(request)) return;
      }
      if (steps == 0) stream_->WritesDone();
    });
    writes_done_ = steps == 0;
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
    return call_.Interpret(Finish<Response>(*stream_));
  }

 private:
  Call call_;
  Stub stub_;
  std::unique_ptr<grpc::ClientReaderWriter<Request, Response>> stream_;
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

// A resumed stream counts frames from its own first, which is the clip's frame `first`.
absl::Status InClipNumbers(const absl::Status& error, int64_t first, int64_t newest) {
  if (first == 0 || !absl::IsInvalidArgument(error)) return error;
  const auto name = [](int64_t frame) { return absl::StrCat("frame ", frame, "`"); };
  return Error(
      error.code(), ReasonOf(error),
      absl::StrReplaceAll(error.message(), {{name(newest - first), name(newest)},
                                            {name(newest - first - 1), name(newest - 1)}}));
}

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

template <typename Kind, typename ClipRequest>
absl::Status RunSequence(const ServerAccess& connection, const ClipRequest& clip,
                         const CallControl& control) {
  const Deadline deadline = DeadlineOf(control);
  std::optional<SequenceStream<Kind>> stream;
  // The newest frame and the one before, which is all that another stream needs to go on.
  std::vector<typename Kind::Request> frames;
  FACET_RETURN_IF_ERROR(AddFrames(clip, 0, Kind::kFramesInStep, frames).status());
  TrackIds ids;
  int64_t stream_start = 0;
  for (int64_t newest = Kind::kFramesInStep - 1;; ++newest) {
    const bool first = !stream;
    ResultReader reader(control);
    int attempts = 0;
    const absl::Status status =
        Retry(connection.max_attempts, deadline, control.stop, [&]() -> absl::Status {
          if (attempts++ == 0 && !first) return stream->Step({frames.back()}, 1, reader);
          std::vector<typename Kind::Request> opening = frames;
          if (!opening.empty()) opening.front().MergeFrom(TermsOf(clip, control));
          if (!first) stream_start = newest - 1;
          FACET_ASSIGN_OR_RETURN(SharedChannel channel, connection.channels->Current());
          stream.emplace(connection, std::move(channel), deadline, control.stop);
          const size_t steps =
              std::max(frames.size() + 1, Kind::kFramesInStep) - Kind::kFramesInStep;
          return stream->Step(std::move(opening), steps, reader);
        });
    FACET_RETURN_IF_ERROR(InClipNumbers(status, stream_start, newest));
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

absl::Status Client::FlowSequence(const SequenceRequest& request,
                                  const CallControl& control) const {
  return RunSequence<FlowCall>(*connection_, request, control);
}

absl::Status Client::DisparitySequence(const DisparitySequenceRequest& request,
                                       const CallControl& control) const {
  return RunSequence<DisparityCall>(*connection_, request, control);
}

}  // namespace facet
