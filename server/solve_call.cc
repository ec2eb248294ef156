#include "server/solve_call.h"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <optional>
#include <variant>

#include "absl/strings/str_format.h"
#include "core/base/raster_memory.h"
#include "core/base/status.h"
#include "core/options/option_table.h"
#include "core/options/validate.h"
#include "core/pipeline/memory_estimate.h"
#include "grpcpp/impl/codegen/proto_utils.h"
#include "grpcpp/support/proto_buffer_reader.h"
#include "proto/convert/retry_delay.h"
#include "proto/convert/status.h"
#include "server/outbox.h"

namespace facet {
namespace {

constexpr std::chrono::milliseconds kRetryDelay(250);  // About the time of a typical solve.
// The allocator keeps what small solves free for the next ones. A solve of this size needs it back.
constexpr int64_t kLargeSolveBytes = int64_t{256} << 20;
// The part that is being made, its serialised form, and the one on the wire.
constexpr int kPartsInFlight = 3;
// A caller's timer can fire a little before the server's copy of its deadline.
constexpr std::chrono::milliseconds kClockSlack(20);

absl::Status CallerIdle(const char* lapse, const ServerLimits& limits) {
  return Error(absl::StatusCode::kDeadlineExceeded, "CALLER_IDLE",
               absl::StrFormat("%s for %g s; be quicker, or raise the server's --idle-seconds",
                               lapse, std::chrono::duration<double>(limits.idle_timeout).count()));
}

absl::Status WithAdvice(const absl::Status& status) {
  return absl::IsResourceExhausted(status) ? WithRetryDelay(status, kRetryDelay) : status;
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

// Takes a request through a turn: read, admit, queue, run, reply. A lone call has one turn. A
// sequence starts its next when the reply has left, so it never holds more than one request or
// result, and gRPC's flow control holds back a caller who sends faster.
//
// This is where the scheduler's threads and gRPC's meet. Each posts to the outbox and returns;
// whoever finds the stream free starts the next write, so no thread ever waits for the client.
class SolveCall final : public grpc::ServerGenericBidiReactor,
                        public Task,
                        public LiveCall,
                        public std::enable_shared_from_this<SolveCall> {
 public:
  SolveCall(std::string method, std::unique_ptr<Job> job, grpc::CallbackServerContext& context,
            CallResources& resources)
      : context_(context),
        resources_(resources),
        visit_(resources.desk.Greet(context, std::move(method))),
        job_(std::move(job)) {}

  void Begin() {
    resources_.registry.Add(shared_from_this());
    absl::Status status = visit_.record.status;
    if (status.ok()) status = resources_.admission.AdmitCall(*job_, ticket_);
    if (!status.ok()) return End(status);
    StartTurn(std::unique_lock(mutex_));
  }

 private:
  // Takes the lock in order to release it, so that nothing is posted between two turns.
  // NOLINTNEXTLINE(misc-no-recursion): only a turn with no reply can end within this call.
  void StartTurn(std::unique_lock<std::mutex> lock) {
    outbox_ = Outbox(/*step=*/std::max<int64_t>(visit_.record.frames - 1, 0));
    Budget::Lease spent = std::move(memory_);
    reading_ = true;
    idle_since_ = Clock::now();
    ++holds_;
    lock.unlock();
    spent = {};
    StartRead(&upload_);
    Update([&] { --holds_; });
  }

  void OnReadDone(bool ok) override {
    {
      const std::lock_guard lock(mutex_);
      if (!std::exchange(reading_, false)) return;  // It came too late, and the call is over.
      idle_since_.reset();
    }
    if (!ok) return End(job_->Close());
    const absl::Status admitted = Guarded([this] { return Admit(); });
    if (!admitted.ok()) End(admitted);
  }

  absl::Status Admit() {
    Admission& admission = resources_.admission;
    CallRecord& record = visit_.record;
    {
      grpc::ByteBuffer upload;
      upload.Swap(&upload_);
      const auto bytes = static_cast<int64_t>(upload.Length());
      record.request_bytes += bytes;
      FACET_RETURN_IF_ERROR(admission.AdmitRequest(*job_, bytes, ticket_));
      grpc::ProtoBufferReader reader(&upload);
      FACET_RETURN_IF_ERROR(job_->Accept(reader));
    }
    const JobTerms& terms = job_->terms();
    opening_ = job_->is_sequence() && record.frames++ == 0;
    record.width = terms.size.width;
    record.height = terms.size.height;
    record.preset = NameOf(terms.options.preset.value_or(kDefaultPreset));
    if (opening_) FACET_RETURN_IF_ERROR(admission.AdmitSequence(terms, ticket_));
    return Enqueue(terms.peak_bytes + (opening_ ? terms.kept_bytes : 0), terms.peak_bytes);
  }

  // A worker may have the job at any time from here on.
  absl::Status Enqueue(int64_t reservation, int64_t peak_bytes) {
    queued_at_ = Clock::now();
    resources_.scheduler.Submit(shared_from_this(), reservation);
    // Only now is it sure which sequences are ahead, and can a cancellation find it in the queue.
    const absl::Status status =
        cancelled_ ? absl::CancelledError() : resources_.admission.CheckCanStart(peak_bytes);
    return !status.ok() && resources_.scheduler.Withdraw(*this) ? status : absl::OkStatus();
  }

  void OnQueued(int position) override {
    Update([&] {
      if (!reading_) outbox_.PostQueuePosition(position);
    });
  }

  void Run(Budget::Lease memory, int sharers) override {
    memory_ = std::move(memory);
    const Clock::time_point began = Clock::now();
    RunRecord run = {.queue_seconds = std::chrono::duration<double>(began - queued_at_).count()};
    visit_.record.queue_seconds = visit_.record.queue_seconds.value_or(0) + run.queue_seconds;
    const JobTerms& terms = job_->terms();
    if (terms.peak_bytes > kLargeSolveBytes) ReleaseIdleMemory();
    const auto report = [this](const Progress& progress) {
      if (!opening_) Update([&] { outbox_.PostProgress(progress); });
      return !cancelled_;
    };
    const int threads = std::clamp(resources_.limits.threads / sharers, 1, terms.threads);
    run_status_ = Guarded([&] {
      FACET_ASSIGN_OR_RETURN(std::optional<Result> result, job_->Run({threads, report}));
      if (!result) return absl::OkStatus();
      const std::chrono::duration<double, std::milli> time = Clock::now() - began;
      run.stages = result->summary.stages;
      run.stages.push_back({"decode", time.count() - result->summary.solve_ms});
      result_bytes_ = BytesOf(*result) + kPartsInFlight * static_cast<int64_t>(kMaxResponseBytes);
      result_.emplace(*std::move(result), terms.rasters);
      return absl::OkStatus();
    });
    resources_.options.on_run_ended(run);
  }

  void OnRunEnded() override {
    if (!run_status_.ok()) return End(run_status_);
    if (opening_) {
      memory_.ShrinkTo(job_->terms().kept_bytes);
      kept_memory_ = std::move(memory_);
    }
    memory_.ShrinkTo(result_bytes_);
    if (!job_->is_sequence()) job_.reset();
    ticket_.request_bytes = {};
    ticket_.place = {};
    Update([&] { outbox_.PostOutcome(absl::OkStatus(), std::exchange(result_, std::nullopt)); });
  }

  // Ends the call with no further result. No worker may have the job, or still get it.
  void End(const absl::Status& status) {
    job_.reset();
    memory_ = {};
    kept_memory_ = {};
    ticket_ = {};
    Update([&] { outbox_.PostOutcome(status); });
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
    std::unique_lock lock(mutex_);
    if (finished_ || !idle_since_ || *idle_since_ > cutoff) return;
    if (std::exchange(reading_, false)) {
      idle_since_.reset();
      lock.unlock();
      return End(CallerIdle("no whole request arrived", resources_.limits));
    }
    // A status would wait behind the reply that the caller does not read.
    left_unread_ = true;
    ++holds_;
    lock.unlock();
    context_.TryCancel();
    Update([&] { --holds_; });
  }

  void OnDone() override {
    absl::Status& status = visit_.record.status;
    if (left_unread_) {
      status = CallerIdle("a reply was left unread", resources_.limits);
    } else if (context_.IsCancelled() && ReasonOf(status) != "CALLER_IDLE") {
      const bool late = context_.deadline() <= std::chrono::system_clock::now() + kClockSlack;
      status = late ? absl::DeadlineExceededError("") : absl::CancelledError();
    }
    resources_.desk.SeeOff(std::move(visit_));
    resources_.registry.Remove(shared_from_this());
  }

  // Makes a change under the lock. Then, if the stream is free, it sends the next message, or goes
  // on from a reply that has left.
  template <typename Change>
  void Update(Change change) {  // NOLINT(misc-no-recursion): see StartTurn.
    std::unique_lock lock(mutex_);
    change();
    if (finished_ || holds_ > 0) return;
    // A reader that lags during the solve costs nothing. Afterwards it holds the result's memory.
    if (outbox_.has_outcome() && !idle_since_) idle_since_ = Clock::now();
    const bool cancelled = cancelled_;
    if (writing_ || (cancelled && !outbox_.has_outcome())) return;

    const std::optional<absl::Status> outcome = cancelled ? absl::CancelledError() : PrepareNext();
    if (outcome && outcome->ok() && job_ != nullptr) return StartTurn(std::move(lock));
    const bool write = writing_;
    finished_ = outcome.has_value();
    if (outcome) visit_.record.status = *outcome;
    lock.unlock();  // gRPC may run a reaction on this thread.
    if (outcome) Finish(ToGrpc(WithAdvice(*outcome)));
    if (write) StartWrite(&reply_);
  }

  // Puts the outbox's next message in `reply_`. After the last, returns the turn's outcome.
  std::optional<absl::Status> PrepareNext() {
    std::optional<absl::Status> outcome;
    absl::Status prepared = Guarded([&] {
      const Outbox::Item item = outbox_.Take();
      if (const auto* status = std::get_if<absl::Status>(&item)) outcome = *status;
      const auto* response = std::get_if<Outbox::Response>(&item);
      if (response == nullptr) return absl::OkStatus();
      bool owned = false;
      reply_.Clear();
      FACET_RETURN_IF_ERROR(FromGrpc(
          grpc::SerializationTraits<Outbox::Response>::Serialize(*response, &reply_, &owned)));
      writing_ = true;
      return absl::OkStatus();
    });
    // A failure to make a progress event loses only that event.
    if (!prepared.ok() && outbox_.has_outcome()) return prepared;
    return outcome;
  }

  grpc::CallbackServerContext& context_;  // Valid until Finish.
  CallResources& resources_;
  FrontDesk::Visit visit_;
  std::atomic<bool> cancelled_ = false;

  // These belong to one thread at a time, in the order of the turn.
  Admission::Ticket ticket_;
  Budget::Lease kept_memory_;  // A sequence's, from its first run on.
  Budget::Lease memory_;       // For a run, and then for its result.
  std::unique_ptr<Job> job_;   // Null once no turn can follow.
  grpc::ByteBuffer upload_;
  bool opening_ = false;  // The turn is a sequence's first, which only takes in a frame.
  Clock::time_point queued_at_;
  absl::Status run_status_;
  std::optional<ResultSplitter> result_;
  int64_t result_bytes_ = 0;

  std::mutex mutex_;  // Guards the rest.
  Outbox outbox_;
  grpc::ByteBuffer reply_;
  std::optional<Clock::time_point> idle_since_;
  bool reading_ = false;
  bool writing_ = false;
  int holds_ = 0;  // Threads that use the stream without the lock. They hold Finish back.
  bool left_unread_ = false;
  bool finished_ = false;
};

}  // namespace

grpc::ServerGenericBidiReactor* StartSolveCall(std::string method, std::unique_ptr<Job> job,
                                               grpc::CallbackServerContext& context,
                                               CallResources& resources) {
  const auto call =
      std::make_shared<SolveCall>(std::move(method), std::move(job), context, resources);
  call->Begin();
  return call.get();
}

}  // namespace facet
