// One call that solves, from its admission to its last reply. It knows neither the transport nor
// the kind of job, so it builds without gRPC and runs under ThreadSanitizer.

#ifndef FACET_SERVER_SOLVE_CALL_H_
#define FACET_SERVER_SOLVE_CALL_H_

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "server/admission.h"
#include "server/call_registry.h"
#include "server/call_stream.h"
#include "server/job.h"
#include "server/outbox.h"
#include "server/scheduler.h"
#include "server/server_options.h"

namespace facet {

// What all calls share. It must outlive them.
struct CallResources {
  const ServerLimits limits;
  const std::function<void(const RunRecord&)> on_run_ended;
  Admission admission{limits};
  Scheduler scheduler{limits.workers, limits.solve_bytes()};
  CallRegistry registry{limits.idle_timeout};
};

// Takes a request through a turn: read, admit, queue, run, reply. A lone call has one turn. A
// sequence starts its next when the reply has left, so it never holds more than one request or
// result, and the transport's flow control holds back a caller who sends faster.
//
// This is where the scheduler's threads and the transport's meet. Each posts to the outbox and
// returns; whoever finds the stream free starts the next write, so no thread waits for the client.
class SolveCall final : public Task,
                        public LiveCall,
                        public std::enable_shared_from_this<SolveCall> {
 public:
  // If the record's status is an error, the call ends with it at once.
  SolveCall(std::shared_ptr<CallStream> stream, std::unique_ptr<Job> job, CallRecord record,
            CallResources& resources);

  // From here until OnDone, the registry keeps the call alive.
  void Begin();

  // `upload` is null if no further request will come.
  void OnRead(std::unique_ptr<Upload> upload);
  void OnWritten(bool ok);
  // Also how a passed deadline and the end of a drain arrive.
  void OnCancel();
  // Comes after the stream's End, once the three above have returned for the last time. `cut_off`
  // is an error if the call was cancelled.
  void OnDone(const absl::Status& cut_off);

 private:
  void OnQueued(int position) override;
  void Run(Grant grant, int sharers) override;
  void OnRunEnded() override;

  void EndIfIdle(Clock::time_point cutoff) override;
  bool IsArriving() override;
  void RefuseIfArriving(const absl::Status& refusal) override;

  void StartTurn(std::unique_lock<std::mutex> lock);
  absl::Status Admit(std::unique_ptr<Upload> upload);
  absl::Status Enqueue(Claim claim);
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
  Admission::Ticket ticket_;
  Budget::Lease kept_memory_;  // A sequence's, from its first run on.
  Budget::Lease memory_;       // For a run, and then for its reply.
  std::unique_ptr<Job> job_;   // Null once no turn can follow.
  bool opening_ = false;       // The turn is a sequence's first.
  int64_t replies_ = 0;
  Clock::time_point queued_at_;
  absl::Status run_status_;
  JobOutput output_;

  std::mutex mutex_;  // Guards the rest.
  Outbox outbox_;
  std::optional<Clock::time_point> idle_since_;
  int64_t turns_ = 0;  // That have started.
  bool reading_ = false;
  bool writing_ = false;
  int holds_ = 0;  // Threads that use the stream without the lock. They hold its End back.
  bool left_unread_ = false;
  bool finished_ = false;
};

}  // namespace facet

#endif  // FACET_SERVER_SOLVE_CALL_H_
