// One Disparity or Flow call, from its admission to its last reply.

#ifndef FACET_SERVER_SOLVE_CALL_H_
#define FACET_SERVER_SOLVE_CALL_H_

#include <atomic>
#include <memory>
#include <mutex>
#include <utility>
#include <variant>

#include "absl/status/statusor.h"
#include "grpcpp/support/server_callback.h"
#include "proto/convert/status.h"
#include "server/job.h"
#include "server/outbox.h"
#include "server/scheduler.h"

namespace facet {

// Where the scheduler's threads and gRPC's meet. Each posts to the outbox and returns; whoever
// finds the stream free starts the next write, so no thread ever waits for the client.
//
// gRPC frees the request after Finish, and the job points into the request. So the call gets its
// outcome, and can finish, only when no worker has the job or can still get it.
template <typename Response>
class SolveCall final : public grpc::ServerWriteReactor<Response>, public Task {
 public:
  // The scheduler and the solver must outlive the call, which frees itself.
  static SolveCall* Start(absl::StatusOr<Job> job, Scheduler& scheduler, const Solver& solver) {
    const auto call = std::make_shared<SolveCall>(scheduler, solver);
    call->self_ = call;
    absl::Status admitted = job.status();
    if (admitted.ok()) {
      call->job_ = *std::move(job);
      admitted = scheduler.Submit(call);
    }
    if (!admitted.ok()) call->End(admitted);
    return call.get();
  }

  SolveCall(Scheduler& scheduler, const Solver& solver) : scheduler_(scheduler), solver_(solver) {}

 private:
  void OnQueued(int position) override {
    Update([&] { outbox_.PostQueuePosition(position); });
  }

  void Run() override {
    result_ = RunJob(job_, solver_, [this](const Progress& progress) {
      Update([&] { outbox_.PostProgress(progress); });
      return !cancelled_;
    });
  }

  void OnRunEnded() override {
    if (!result_.ok()) return End(result_.status());
    End(ResultSplitter(*std::move(result_), job_.rasters));
  }

  // Also how a passed deadline and the server's shutdown arrive.
  void OnCancel() override {
    cancelled_ = true;
    if (scheduler_.Withdraw(*this)) End(absl::CancelledError());
  }

  void OnWriteDone(bool ok) override {
    if (!ok) OnCancel();
    Update([&] { stream_busy_ = false; });
  }

  void OnDone() override { self_.reset(); }

  void End(absl::StatusOr<ResultSplitter> outcome) {
    Update([&] { outbox_.PostOutcome(std::move(outcome)); });
  }

  // Makes a change under the lock, and then sends the next item if the stream is free.
  template <typename Change>
  void Update(Change change) {
    std::unique_lock lock(mutex_);
    change();
    if (stream_busy_) return;
    if (cancelled_) {
      if (!outbox_.has_outcome()) return;
      outbox_.PostOutcome(absl::CancelledError());
    }
    Outbox::Item item = outbox_.Take();
    stream_busy_ = !std::holds_alternative<std::monostate>(item);
    // gRPC may run a reaction on this thread.
    lock.unlock();
    std::visit([this](auto& taken) { Send(std::move(taken)); }, item);
  }

  void Send(std::monostate /*nothing*/) {}
  void Send(v1::Progress progress) {
    *response_.mutable_progress() = std::move(progress);
    this->StartWrite(&response_);
  }
  void Send(v1::Result part) {
    *response_.mutable_result() = std::move(part);
    this->StartWrite(&response_);
  }
  void Send(const absl::Status& status) { this->Finish(ToGrpc(status)); }

  Scheduler& scheduler_;
  const Solver& solver_;
  std::shared_ptr<SolveCall> self_;  // gRPC's share, until OnDone.
  Job job_;
  absl::StatusOr<Result> result_;  // The worker's alone.
  std::atomic<bool> cancelled_ = false;

  std::mutex mutex_;  // Guards the next two.
  Outbox outbox_;
  bool stream_busy_ = false;  // During a write, and for good after Finish.
  Response response_;         // Belongs to whoever made the stream busy.
};

}  // namespace facet

#endif  // FACET_SERVER_SOLVE_CALL_H_
