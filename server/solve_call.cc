#include "server/solve_call.h"

#include <malloc.h>

#include <algorithm>
#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>
#include <variant>

#include "absl/strings/str_format.h"
#include "core/base/status.h"
#include "core/options/option_table.h"
#include "core/options/validate.h"
#include "core/pipeline/memory_estimate.h"
#include "grpcpp/impl/codegen/proto_utils.h"
#include "proto/convert/retry_delay.h"
#include "proto/convert/status.h"
#include "server/job.h"
#include "server/outbox.h"

namespace facet {
namespace {

using Clock = LiveCall::Clock;

constexpr std::chrono::milliseconds kRetryDelay(250);  // About the time of a typical solve.
// The allocator keeps what small solves free for the next ones. A solve of this size needs it back.
constexpr int64_t kLargeSolveBytes = int64_t{256} << 20;

absl::Status Full(std::string_view reason, const std::string& what) {
  return Error(absl::StatusCode::kResourceExhausted, reason,
               "the server " + what + "; try again later");
}

// Nothing may be thrown into gRPC or a worker: a failure ends only its own call.
template <typename Step>
absl::Status Guarded(Step step) {
  try {
    return step();
  } catch (const std::bad_alloc&) {
    return Full("OUT_OF_MEMORY", "ran out of memory");
  } catch (const std::exception& error) {
    return Error(absl::StatusCode::kInternal, "INTERNAL", error.what());
  }
}

// Where the scheduler's threads and gRPC's meet. Each posts to the outbox and returns; whoever
// finds the stream free starts the next write, so no thread ever waits for the client.
template <typename Request, typename Response>
class SolveCall final : public grpc::ServerGenericBidiReactor,
                        public Task,
                        public LiveCall,
                        public std::enable_shared_from_this<SolveCall<Request, Response>> {
 public:
  SolveCall(grpc::CallbackServerContext& context, CallResources& resources, const char* method)
      : context_(context), resources_(resources), visit_(resources.desk.Greet(context, method)) {}

  void Begin() {
    resources_.registry.Add(this->shared_from_this());
    if (!visit_.record.status.ok()) return End(visit_.record.status);
    place_ = resources_.places.TryTake(1);
    if (!place_)
      return End(Full("QUEUE_FULL", absl::StrFormat("is busy and its queue of %d is full",
                                                    resources_.limits.queue)));
    Update([&] { idle_since_ = Clock::now(); });
    StartRead(&upload_);
  }

 private:
  void OnReadDone(bool ok) override {
    Update([&] { idle_since_.reset(); });
    const absl::Status admitted =
        ok ? Guarded([this] { return Admit(); })
           : BadInput("REQUEST_MISSING", "no whole request arrived; send one");
    if (!admitted.ok()) End(admitted);
  }

  absl::Status Admit() {
    const auto bytes = visit_.record.request_bytes = static_cast<int64_t>(upload_.Length());
    FACET_RETURN_IF_ERROR(CheckRequestBytes(bytes, resources_.limits));
    request_bytes_ = resources_.request_bytes.TryTake(bytes);
    if (!request_bytes_) return Full("MEMORY_FULL", "has no memory free for the request");
    if (!grpc::SerializationTraits<Request>::Deserialize(&upload_, &request_.emplace()).ok()) {
      return BadInput("REQUEST_MALFORMED",
                      "the request is not a " + Request::descriptor()->full_name());
    }
    FACET_ASSIGN_OR_RETURN(job_, ParseJob(*request_, resources_.limits));
    visit_.record.width = job_.size.width;
    visit_.record.height = job_.size.height;
    visit_.record.preset = NameOf(job_.options.preset.value_or(kDefaultPreset));
    queued_at_ = Clock::now();
    // A cancellation that came before the call was in the queue could not take it out. The worker
    // may end the call at any time from here on, so it needs an owner.
    const auto self = this->shared_from_this();
    resources_.scheduler.Submit(self, job_.peak_bytes);
    if (cancelled_) OnCancel();
    return absl::OkStatus();
  }

  void OnQueued(int position) override {
    Update([&] { outbox_.PostQueuePosition(position); });
  }

  void Run(Budget::Lease memory, int sharers) override {
    memory_ = std::move(memory);
    const Clock::time_point began = Clock::now();
    visit_.record.queue_seconds = std::chrono::duration<double>(began - queued_at_).count();
    job_.threads = std::clamp(resources_.limits.threads / sharers, 1, job_.threads);
    if (job_.peak_bytes > kLargeSolveBytes) malloc_trim(0);
    const auto report = [this](const Progress& progress) {
      Update([&] { outbox_.PostProgress(progress); });
      return !cancelled_;
    };
    const absl::Status status = Guarded([&] {
      FACET_ASSIGN_OR_RETURN(result_, RunJob(job_, resources_.solver, report));
      const std::chrono::duration<double, std::milli> time = Clock::now() - began;
      visit_.record.stages = result_->summary.stages;
      visit_.record.stages.push_back({"decode", time.count() - result_->summary.solve_ms});
      return absl::OkStatus();
    });
    if (!status.ok()) result_ = status;
  }

  void OnRunEnded() override {
    if (!result_.ok()) return End(result_.status());

    memory_.ShrinkTo(BytesOf(*result_) + kPartsInFlight * kMaxResponseBytes);
    End(ResultSplitter(*std::move(result_), job_.rasters));
  }

  // Also how a passed deadline and the end of a drain arrive.
  void OnCancel() override {
    cancelled_ = true;
    if (resources_.scheduler.Withdraw(*this)) End(absl::CancelledError());
  }

  void OnWriteDone(bool ok) override {
    if (!ok) OnCancel();
    Update([&] {
      writing_ = false;
      idle_since_.reset();
    });
  }

  void EndIfIdle(Clock::time_point cutoff) override {
    {
      const std::lock_guard lock(mutex_);
      if (finished_ || !idle_since_ || *idle_since_ > cutoff) return;
      was_idle_ = using_context_ = true;
    }
    context_.TryCancel();
    Update([&] { using_context_ = false; });
  }

  void OnDone() override {
    if (was_idle_) {
      visit_.record.status = Error(absl::StatusCode::kCancelled, "CALLER_IDLE",
                                   "the caller stopped sending or reading");
    } else if (context_.IsCancelled()) {
      const bool late = context_.deadline() <= std::chrono::system_clock::now() + kClockSlack;
      visit_.record.status = late ? absl::DeadlineExceededError("") : absl::CancelledError();
    }
    resources_.desk.SeeOff(std::move(visit_));
    resources_.registry.Remove(this->shared_from_this());
  }

  // Called once, when no worker has the job or can still get it.
  void End(absl::StatusOr<ResultSplitter> outcome) {
    upload_.Clear();
    request_.reset();
    request_bytes_.reset();
    place_.reset();
    if (!outcome.ok()) memory_ = {};
    Update([&] { outbox_.PostOutcome(std::move(outcome)); });
  }

  // Makes a change under the lock, and then sends the next item if the stream is free.
  template <typename Change>
  void Update(Change change) {
    std::unique_lock lock(mutex_);
    change();
    if (finished_ || using_context_) return;
    // A reader that lags during the solve costs nothing. Afterwards it holds the result's memory.
    if (outbox_.has_outcome() && !idle_since_) idle_since_ = Clock::now();
    if (writing_ || (cancelled_ && !outbox_.has_outcome())) return;

    std::optional<absl::Status> last =
        cancelled_ ? std::optional(absl::CancelledError()) : std::nullopt;
    if (!last) {
      const absl::Status prepared = Guarded([&] { return PrepareNext(last); });
      // A failure to make a progress event loses only that event.
      if (!prepared.ok() && outbox_.has_outcome()) last = prepared;
    }
    const bool write = writing_;
    finished_ = last.has_value();
    if (last) visit_.record.status = *last;
    lock.unlock();  // gRPC may run a reaction on this thread.
    if (last)
      Finish(ToGrpc(absl::IsResourceExhausted(*last) ? WithRetryDelay(*last, kRetryDelay) : *last));
    if (write) StartWrite(&reply_);
  }

  // Puts the outbox's next message in `reply_`, or its final status in `last`.
  absl::Status PrepareNext(std::optional<absl::Status>& last) {
    Outbox::Item item = outbox_.Take();
    Response response;
    if (auto* progress = std::get_if<v1::Progress>(&item))
      *response.mutable_progress() = std::move(*progress);
    if (auto* part = std::get_if<v1::Result>(&item)) *response.mutable_result() = std::move(*part);
    if (auto* status = std::get_if<absl::Status>(&item)) last = *status;
    if (response.event_case() == Response::EVENT_NOT_SET) return absl::OkStatus();
    bool owned = false;
    reply_.Clear();
    FACET_RETURN_IF_ERROR(
        FromGrpc(grpc::SerializationTraits<Response>::Serialize(response, &reply_, &owned)));
    writing_ = true;
    return absl::OkStatus();
  }

  // The part that is being made, its serialised form, and the one on the wire.
  static constexpr int kPartsInFlight = 3;
  // A caller's timer can fire a little before the server's copy of its deadline.
  static constexpr std::chrono::milliseconds kClockSlack{20};

  grpc::CallbackServerContext& context_;  // Valid until Finish.
  CallResources& resources_;
  FrontDesk::Visit visit_;
  std::atomic<bool> cancelled_ = false;

  // These belong to one thread at a time: the one that admits, then the worker, then End's.
  std::optional<Budget::Lease> place_;
  std::optional<Budget::Lease> request_bytes_;
  Budget::Lease memory_;
  grpc::ByteBuffer upload_;
  std::optional<Request> request_;
  Job job_;  // Points into the request.
  Clock::time_point queued_at_;
  absl::StatusOr<Result> result_;

  std::mutex mutex_;  // Guards the rest.
  Outbox outbox_;
  grpc::ByteBuffer reply_;
  std::optional<Clock::time_point> idle_since_;
  bool writing_ = false;
  bool using_context_ = false;  // Holds Finish back.
  bool was_idle_ = false;
  bool finished_ = false;
};

template <typename Call>
grpc::ServerGenericBidiReactor* Start(grpc::CallbackServerContext& context,
                                      CallResources& resources, const char* method) {
  const auto call = std::make_shared<Call>(context, resources, method);
  call->Begin();
  return call.get();
}

}  // namespace

grpc::ServerGenericBidiReactor* StartSolveCall(Problem problem,
                                               grpc::CallbackServerContext& context,
                                               CallResources& resources) {
  return problem == Problem::kFlow
             ? Start<SolveCall<v1::FlowRequest, v1::FlowResponse>>(context, resources, "Flow")
             : Start<SolveCall<v1::DisparityRequest, v1::DisparityResponse>>(context, resources,
                                                                             "Disparity");
}

}  // namespace facet
