#include "server/calls/solve_call.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "absl/strings/str_format.h"
#include "core/base/raster_memory.h"
#include "core/base/sleep.h"
#include "core/base/status.h"

namespace facet {
namespace {

// The allocator keeps what small solves free for the next ones. A solve of this size needs it back,
// unless the server has plenty.
constexpr int64_t kLargeSolveBytes = int64_t{256} << 20;

absl::Status Full(std::string_view reason, const std::string& what) {
  return Error(absl::StatusCode::kResourceExhausted, reason,
               "the server " + what + "; try again later");
}

absl::Status CallerIdle(const char* lapse, const ServerLimits& limits) {
  return Error(absl::StatusCode::kDeadlineExceeded, "CALLER_IDLE",
               absl::StrFormat("%s for %g s; be quicker, or raise the server's --idle-seconds",
                               lapse, std::chrono::duration<double>(limits.idle_timeout).count()));
}

// Nothing may be thrown into the transport or a worker: a failure ends only its own call.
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

// More than uploads and solves together can fill. It sets how soon the next check is due.
constexpr int64_t kGrowthPerMs = int64_t{16} << 20;
constexpr int64_t kShortestPauseMs = 2;
constexpr int64_t kLongestPauseMs = 1000;

}  // namespace

SolveCall::SolveCall(std::shared_ptr<CallStream> stream, std::unique_ptr<Job> job,
                     CallRecord record, CallResources& resources)
    : stream_(std::move(stream)),
      resources_(resources),
      record_(std::move(record)),
      job_(std::move(job)) {}

// Makes a change under the lock. Then, if the stream is free, it sends the next message, or goes on
// from a reply that has left.
template <typename Change>
void SolveCall::Update(Change change) {  // NOLINT(misc-no-recursion): see StartTurn.
  std::unique_lock lock(mutex_);
  change();
  if (finished_ || holds_ > 0) return;
  // A reader that lags during the solve costs nothing. Afterwards it holds the reply's memory.
  if (outbox_.outcome && !idle_since_) idle_since_ = Clock::now();
  const bool cancelled = cancelled_;
  if (writing_ || (cancelled && !outbox_.outcome)) return;

  std::optional<std::string> response;
  const std::optional<absl::Status> outcome =
      cancelled ? absl::CancelledError() : PrepareNext(response);
  if (outcome && outcome->ok() && job_ != nullptr) return StartTurn(std::move(lock));
  writing_ = response.has_value();
  finished_ = outcome.has_value();
  if (outcome) record_.status = *outcome;
  lock.unlock();  // The stream may answer on this thread.
  if (outcome) stream_->End(*outcome);
  if (response) stream_->Write(*std::move(response));
}

// Takes the outbox's next message, if it has one. After the last, returns the turn's outcome.
std::optional<absl::Status> SolveCall::PrepareNext(std::optional<std::string>& response) {
  absl::Status prepared = Guarded([&] {
    if (const std::optional<Notice> notice = std::exchange(outbox_.notice, std::nullopt)) {
      response = stream_->Encode(*notice);
    } else if (outbox_.reply) {
      response = outbox_.reply(step_);
    }
    return absl::OkStatus();
  });
  // A failure to make a notice before the outcome loses only that notice.
  if (response || !outbox_.outcome) return std::nullopt;
  outbox_.reply = nullptr;
  return prepared.ok() ? outbox_.outcome : prepared;
}

void SolveCall::Begin() {
  resources_.Add(shared_from_this());
  absl::Status status = record_.status;
  if (status.ok()) status = TakePlaces();
  if (!status.ok()) return End(status);
  StartTurn(std::unique_lock(mutex_));
}

absl::Status SolveCall::TakePlaces() {
  const ServerLimits& limits = resources_.limits;
  if (!resources_.places.TryTake(1, ticket_.place))
    return Full("QUEUE_FULL", absl::StrFormat("is busy and its queue of %d is full", limits.queue));
  if (job_->terms().is_sequence && !resources_.sequence_places.TryTake(1, ticket_.sequence_place)) {
    return Full("SEQUENCES_FULL",
                absl::StrFormat("has reached its limit of %d open sequences", limits.places()));
  }
  return absl::OkStatus();
}

// Takes the lock in order to release it, so that nothing is posted between two turns.
// NOLINTNEXTLINE(misc-no-recursion): only a turn with no reply can end within this call.
void SolveCall::StartTurn(std::unique_lock<std::mutex> lock) {
  outbox_ = {};
  step_ = replies_;
  Budget::Lease spent = std::move(ticket_.memory);
  ++turns_;
  reading_ = true;
  idle_since_ = Clock::now();
  ++holds_;
  lock.unlock();
  spent = {};
  stream_->Read();
  Update([&] { --holds_; });
}

void SolveCall::OnRead(std::unique_ptr<Upload> upload) {
  {
    const std::lock_guard lock(mutex_);
    if (!std::exchange(reading_, false)) return;  // It came too late, and the call is over.
    idle_since_.reset();
  }
  if (upload == nullptr) return End(job_->Close());
  const absl::Status admitted = Guarded([&] { return Admit(std::move(upload)); });
  if (!admitted.ok()) End(admitted);
}

absl::Status SolveCall::Admit(std::unique_ptr<Upload> upload) {
  const ServerLimits& limits = resources_.limits;
  const JobTerms& terms = job_->terms();
  const int64_t bytes = upload->bytes();
  record_.request_bytes += bytes;
  if (bytes > limits.largest_request()) {
    return BadInput("REQUEST_TOO_LARGE",
                    "the request has %d bytes, over the limit of %d; send smaller images or files "
                    "in place of raw pixels, or raise the server's %s",
                    bytes, limits.largest_request(),
                    bytes > limits.max_request_bytes ? "--max-request-bytes" : "--memory-limit");
  }
  const int64_t unreserved = std::max<int64_t>(bytes - terms.request_room, 0);
  if (!resources_.request_bytes.TryTake(unreserved, ticket_.request_bytes))
    return Full("MEMORY_FULL", "has no memory free for the request");
  FACET_RETURN_IF_ERROR(job_->Accept(*upload));
  upload.reset();
  opening_ = terms.is_sequence && record_.frames++ == 0;
  record_.width = terms.size.width;
  record_.height = terms.size.height;
  record_.preset = terms.preset;
  if (opening_ && !resources_.sequence_bytes.TryTake(terms.kept_bytes, ticket_.sequence_bytes))
    return Full("MEMORY_FULL", "has no memory free for another sequence");
  return Enqueue({.bytes = terms.peak_bytes, .kept_bytes = opening_ ? terms.kept_bytes : 0});
}

// A worker may have the job at any time from here on.
absl::Status SolveCall::Enqueue(Claim claim) {
  queued_at_ = Clock::now();
  resources_.scheduler.Submit(shared_from_this(), claim);
  // Only now is it sure which sequences are ahead, and can a cancellation find it in the queue.
  // A run must not wait for a sequence to end, since that sequence's steps would queue behind it.
  const bool fits =
      claim.bytes <= resources_.limits.solve_bytes() - resources_.sequence_bytes.used();
  if ((fits && !cancelled_) || !resources_.scheduler.Withdraw(*this)) return absl::OkStatus();
  if (cancelled_) return absl::CancelledError();
  return Full("MEMORY_FULL", "has too little memory for so large a call while sequences are open");
}

void SolveCall::OnQueued(int position) {
  Update([&] {
    if (reading_ || outbox_.outcome || position >= outbox_.position) return;
    outbox_.position = position;
    outbox_.notice = {.step = step_, .queue_position = position};
  });
}

void SolveCall::PostProgress(const Progress& progress) {
  const auto members = [](const Progress& of) {
    return std::tie(of.stage, of.fraction, of.iteration, of.energy);
  };
  Update([&] {
    if (outbox_.outcome || members(progress) == members(outbox_.progress)) return;
    outbox_.position = 0;
    outbox_.progress = progress;
    outbox_.notice = {.step = step_, .progress = progress};
  });
}

void SolveCall::Run(Grant grant, int sharers) {
  ticket_.memory = std::move(grant.memory);
  if (opening_) ticket_.kept_memory = std::move(grant.kept);
  const Clock::time_point began = Clock::now();
  RunRecord run = {.queue_seconds = std::chrono::duration<double>(began - queued_at_).count()};
  record_.queue_seconds = record_.queue_seconds.value_or(0) + run.queue_seconds;
  const JobTerms& terms = job_->terms();
  if (terms.peak_bytes > std::max(kLargeSolveBytes, resources_.limits.solve_bytes() / 4))
    ReleaseIdleMemory();
  const auto report = [&](const Progress& progress) {
    if (terms.answered) PostProgress(progress);
    return !cancelled_;
  };
  const int threads = std::clamp(resources_.limits.threads / sharers, 1, terms.threads);
  run_status_ = Guarded([&] {
    FACET_ASSIGN_OR_RETURN(output_, job_->Run({threads, report}));
    if (output_.reply == nullptr) return absl::OkStatus();
    ++replies_;
    const std::chrono::duration<double, std::milli> time = Clock::now() - began;
    run.stages = std::move(output_.stages);
    run.stages.push_back({"decode", time.count() - output_.solve_ms});
    return absl::OkStatus();
  });
  resources_.on_run_ended(run);
}

void SolveCall::OnRunEnded() {
  if (!run_status_.ok()) return End(run_status_);
  ticket_.memory.ShrinkTo(output_.bytes);
  if (!job_->terms().is_sequence) job_.reset();
  ticket_.request_bytes = {};
  ticket_.place = {};
  Update([&] {
    outbox_.reply = std::exchange(output_.reply, nullptr);
    if (!outbox_.reply) outbox_.notice.reset();
    outbox_.outcome = absl::OkStatus();
  });
}

// Ends the call with no further reply. No worker may have the job, or still get it.
void SolveCall::End(const absl::Status& status) {
  job_.reset();
  ticket_ = {};
  Update([&] { outbox_ = {.outcome = status}; });
}

void SolveCall::OnCancel() {
  cancelled_ = true;
  if (resources_.scheduler.Withdraw(*this)) End(absl::CancelledError());
}

void SolveCall::OnWritten(bool ok) {
  if (!ok) OnCancel();
  Update([&] {
    writing_ = false;
    idle_since_.reset();
  });
}

void SolveCall::AbandonRead(std::unique_lock<std::mutex> lock, const absl::Status& status) {
  reading_ = false;
  idle_since_.reset();
  lock.unlock();
  End(status);
}

void SolveCall::EndIfIdle(Clock::time_point cutoff) {
  std::unique_lock lock(mutex_);
  if (finished_ || !idle_since_ || *idle_since_ > cutoff) return;
  if (reading_) {
    return AbandonRead(std::move(lock), CallerIdle("no whole request arrived", resources_.limits));
  }
  // A status would wait behind the reply that the caller does not read.
  left_unread_ = true;
  ++holds_;
  lock.unlock();
  stream_->Cancel();
  Update([&] { --holds_; });
}

bool SolveCall::IsArriving() {
  const std::lock_guard lock(mutex_);
  return reading_ && turns_ == 1;
}

void SolveCall::RefuseIfArriving() {
  std::unique_lock lock(mutex_);
  if (reading_ && turns_ == 1)
    AbandonRead(std::move(lock), Full("MEMORY_FULL", "has no memory free for the upload"));
}

void SolveCall::OnDone(const absl::Status& cut_off) {
  if (left_unread_) {
    record_.status = CallerIdle("a reply was left unread", resources_.limits);
  } else if (!cut_off.ok() && ReasonOf(record_.status) != "CALLER_IDLE") {
    record_.status = cut_off;
  }
  stream_->Report(std::move(record_));
  resources_.Remove(shared_from_this());
}

CallResources::CallResources(const ServerLimits& given,
                             std::function<void(const RunRecord&)> on_run)
    : limits(given), on_run_ended(std::move(on_run)), patrol_([this](const std::stop_token& stop) {
        while (SleepUnlessStopped(limits.idle_timeout / 8, stop)) {
          for (const auto& call : Snapshot()) call->EndIfIdle(Clock::now() - limits.idle_timeout);
        }
      }) {}

void CallResources::Add(std::shared_ptr<SolveCall> call) {
  const std::lock_guard lock(mutex_);
  calls_.push_back(std::move(call));
}

void CallResources::Remove(const std::shared_ptr<SolveCall>& call) {
  const std::lock_guard lock(mutex_);
  std::erase(calls_, call);
  if (calls_.empty()) emptied_.notify_all();
}

void CallResources::AwaitEmpty(Clock::time_point deadline) {
  std::unique_lock lock(mutex_);
  emptied_.wait_until(lock, deadline, [this] { return calls_.empty(); });
}

std::vector<std::shared_ptr<SolveCall>> CallResources::Snapshot() {
  const std::lock_guard lock(mutex_);
  return calls_;
}

// Refuses the newer half of the calls that are arriving, rounded up. False if there is none.
bool CallResources::RefuseNewerArrivals() {
  std::vector<std::shared_ptr<SolveCall>> calls = Snapshot();
  std::erase_if(calls, [](const auto& call) { return !call->IsArriving(); });
  for (size_t i = calls.size() / 2; i < calls.size(); ++i) calls[i]->RefuseIfArriving();
  return !calls.empty();
}

std::jthread CallResources::GuardMemory(std::function<int64_t()> resident_bytes,
                                        std::function<void(int64_t)> set_quota) {
  return std::jthread([this, resident_bytes = std::move(resident_bytes),
                       set_quota = std::move(set_quota)](const std::stop_token& stop) {
    // All else fits below this mark. The rest is for what arrives until a refusal takes effect.
    const int64_t mark = limits.memory_limit - limits.transport_bytes();
    int64_t pause_ms = 0;
    do {
      if (resident_bytes() > mark) ReleaseIdleMemory();
      const int64_t excess = resident_bytes() - mark;
      const bool refused = excess > 0 && RefuseNewerArrivals();
      // With no newcomer left, someone sends far more than was agreed, and only gRPC can stop that.
      const bool last_resort = !refused && excess > limits.transport_bytes() / 2;
      set_quota(last_resort ? limits.transport_bytes() : limits.memory_limit);
      pause_ms = std::clamp(-excess / kGrowthPerMs, kShortestPauseMs, kLongestPauseMs);
    } while (SleepUnlessStopped(std::chrono::milliseconds(pause_ms), stop));
  });
}

}  // namespace facet
