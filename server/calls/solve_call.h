// One call that solves, from its admission to its last reply. It knows neither the transport nor
// the kind of job, so it builds without gRPC and runs under ThreadSanitizer.

#ifndef FACET_SERVER_CALLS_SOLVE_CALL_H_
#define FACET_SERVER_CALLS_SOLVE_CALL_H_

#include <atomic>
#include <climits>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "server/calls/scheduler.h"
#include "server/jobs/job.h"
#include "server/server_options.h"

namespace facet {

class SolveCall;

// What all calls share, and the watch over those that have begun and not yet ended. Thread-safe. It
// must outlive its calls.
class CallResources {
 public:
  CallResources(const ServerLimits& given, std::function<void(const RunRecord&)> on_run);

  // Keeps a call alive in between, and ends it if its caller idles.
  void Add(std::shared_ptr<SolveCall> call);
  void Remove(const std::shared_ptr<SolveCall>& call);

  // Returns when no call is left, or at the deadline.
  void AwaitEmpty(Clock::time_point deadline);

  // For as long as the thread lasts, keeps uploads from taking the process over its memory limit.
  //
  // gRPC tells a request's size only when all of it is in memory, so nothing can be reserved for it
  // before. gRPC's own quota, which `set_quota` sets, would bound the uploads, but it resets
  // streams at random, open sequences among them. So uploads may use whatever memory is free, and
  // the newest give way when it runs out.
  std::jthread GuardMemory(std::function<int64_t()> resident_bytes,
                           std::function<void(int64_t)> set_quota);

  const ServerLimits limits;
  const std::function<void(const RunRecord&)> on_run_ended;
  // No call waits for these: what is not there is refused.
  Budget places{limits.places()};
  Budget request_bytes{limits.request_bytes()};
  Budget sequence_places{limits.places()};
  // Only caps what sequences keep. The memory itself comes from the scheduler.
  Budget sequence_bytes{limits.sequence_bytes()};
  Scheduler scheduler{limits.workers, limits.solve_bytes()};

 private:
  std::vector<std::shared_ptr<SolveCall>> Snapshot();
  bool RefuseNewerArrivals();

  std::mutex mutex_;
  std::condition_variable emptied_;
  std::vector<std::shared_ptr<SolveCall>> calls_;  // The oldest first.
  std::jthread patrol_;                            // Last, so that it is joined first.
};

// How far a request has come: its place in the queue, or else its progress.
struct Notice {
  int64_t step = 0;
  int queue_position = 0;
  Progress progress;
};

// What a call needs of its transport. That answers through SolveCall's On... methods, on any
// thread, even from within these. At most one read and one write are under way.
class CallStream {
 public:
  virtual ~CallStream() = default;

  // The notice as it goes on the wire. It has no other effect.
  virtual std::string Encode(const Notice& notice) const = 0;

  virtual void Read() = 0;
  virtual void Write(std::string response) = 0;
  // Fails the read and the write that are under way, and all later ones.
  virtual void Cancel() = 0;
  // Called once, with no write under way. It fails a read that is. Only Report follows.
  virtual void End(const absl::Status& status) = 0;

  // The last that is heard of the call.
  virtual void Report(CallRecord record) = 0;
};

// Takes a request through a turn: read, admit, queue, run, reply. A pair has one turn. A
// sequence starts its next when the reply has left, so it never holds more than one request or
// result, and the transport's flow control holds back a caller who sends faster.
//
// This is where the scheduler's threads and the transport's meet. Each posts to the outbox and
// returns; whoever finds the stream free starts the next write, so no thread waits for the client.
class SolveCall final : public Task, public std::enable_shared_from_this<SolveCall> {
 public:
  // If the record's status is an error, the call ends with it at once.
  SolveCall(std::shared_ptr<CallStream> stream, std::unique_ptr<Job> job, CallRecord record,
            CallResources& resources);

  // From here until OnDone, the resources keep the call alive.
  void Begin();

  // `upload` is null if no further request will come.
  void OnRead(std::unique_ptr<Upload> upload);
  void OnWritten(bool ok);
  // Also how a passed deadline and the end of a drain arrive.
  void OnCancel();
  // Comes after the stream's End, once the three above have returned for the last time. `cut_off`
  // is an error if the call was cancelled.
  void OnDone(const absl::Status& cut_off);

  // Ends the call if it has been waiting for its caller since before `cutoff`.
  void EndIfIdle(Clock::time_point cutoff);
  // A call is arriving until its first request is whole.
  bool IsArriving();
  void RefuseIfArriving();

 private:
  // What a call holds. A sequence cannot be tried again midway, so it takes at the start all that
  // its steps need.
  struct Ticket {
    Budget::Lease place;           // Until its first request has run.
    Budget::Lease request_bytes;   // From a request's arrival until it has run.
    Budget::Lease sequence_place;  // These three last as long as a sequence.
    Budget::Lease sequence_bytes;
    Budget::Lease kept_memory;
    Budget::Lease memory;  // For a run, and then for its reply.
  };

  // What the caller has still to be told of one request, in this order. Only the newest notice is
  // kept, so a slow reader costs no memory and delays no solve.
  struct Outbox {
    std::optional<Notice> notice;
    Reply reply;
    std::optional<absl::Status> outcome;  // Nothing is posted after it.

    // What it has been told so far, so that only news is posted.
    int position = INT_MAX;  // 0 once the solve has started.
    Progress progress;
  };

  void OnQueued(int position) override;
  void Run(Grant grant, int sharers) override;
  void OnRunEnded() override;

  void StartTurn(std::unique_lock<std::mutex> lock);
  absl::Status TakePlaces();
  absl::Status Admit(std::unique_ptr<Upload> upload);
  absl::Status Enqueue(Claim claim);
  void PostProgress(const Progress& progress);
  void AbandonRead(std::unique_lock<std::mutex> lock, const absl::Status& status);
  void End(const absl::Status& status);
  template <typename Change>
  void Update(Change change);
  std::optional<absl::Status> PrepareNext(std::optional<std::string>& response);

  const std::shared_ptr<CallStream> stream_;
  CallResources& resources_;
  std::atomic<bool> cancelled_ = false;

  // These belong to one thread at a time, in the order of the turn.
  CallRecord record_;
  Ticket ticket_;
  std::unique_ptr<Job> job_;  // Null once no turn can follow.
  bool opening_ = false;      // The turn is a sequence's first.
  int64_t replies_ = 0;
  Clock::time_point queued_at_;
  absl::Status run_status_;
  JobOutput output_;

  std::mutex mutex_;  // Guards the rest.
  Outbox outbox_;
  std::optional<Clock::time_point> idle_since_;
  int64_t step_ = 0;   // That the outbox is about.
  int64_t turns_ = 0;  // That have started.
  bool reading_ = false;
  bool writing_ = false;
  int holds_ = 0;  // Threads that use the stream without the lock. They hold its End back.
  bool left_unread_ = false;
  bool finished_ = false;
};

}  // namespace facet

#endif  // FACET_SERVER_CALLS_SOLVE_CALL_H_
