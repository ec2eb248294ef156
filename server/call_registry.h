// The calls that have begun and not yet ended.

#ifndef FACET_SERVER_CALL_REGISTRY_H_
#define FACET_SERVER_CALL_REGISTRY_H_

#include <chrono>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "absl/status/status.h"

namespace facet {

class LiveCall {
 public:
  using Clock = std::chrono::steady_clock;

  virtual ~LiveCall() = default;

  // Ends the call if it has been waiting for its caller since before `cutoff`.
  virtual void EndIfIdle(Clock::time_point cutoff) = 0;

  // A call is arriving until its first request is whole.
  virtual bool IsArriving() = 0;
  virtual void RefuseIfArriving(const absl::Status& refusal) = 0;
};

// Keeps each call alive, looks over them for idle ones, and lets a shutdown wait. Thread-safe.
class CallRegistry {
 public:
  explicit CallRegistry(std::chrono::milliseconds idle_timeout);

  void Add(std::shared_ptr<LiveCall> call);
  void Remove(const std::shared_ptr<LiveCall>& call);

  // Refuses the newer half of the calls that are arriving, rounded up. False if there is none.
  bool RefuseNewerArrivals(const absl::Status& refusal);

  // Returns when no call is left, or at the deadline.
  void AwaitEmpty(LiveCall::Clock::time_point deadline);

 private:
  std::vector<std::shared_ptr<LiveCall>> Snapshot();
  void Patrol(const std::stop_token& stop, std::chrono::milliseconds idle_timeout);

  std::mutex mutex_;
  std::condition_variable emptied_;
  std::vector<std::shared_ptr<LiveCall>> calls_;  // The oldest first.
  std::jthread patrol_;                           // Last, so that it is joined first.
};

}  // namespace facet

#endif  // FACET_SERVER_CALL_REGISTRY_H_
