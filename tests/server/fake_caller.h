// A job and a transport for SolveCall that need neither a solver nor gRPC.

#ifndef FACET_TESTS_SERVER_FAKE_CALLER_H_
#define FACET_TESTS_SERVER_FAKE_CALLER_H_

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <new>
#include <optional>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "gtest/gtest.h"
#include "server/calls/solve_call.h"
#include "tests/support/await.h"

namespace facet::test {

// What one caller does. Requests and responses are counted from 0.
struct Script {
  int requests = 1;  // More make a sequence.
  bool first_is_answered = true;
  int64_t peak_bytes = 1;
  int64_t kept_bytes = 0;
  int throws_at = -1;                     // The request whose run fails to allocate.
  int silent_at = -1;                     // The request that it never sends.
  int deaf_at = -1;                       // The response that it never reads.
  std::chrono::microseconds read_time{};  // With none, a write is done before it returns.
  std::optional<std::chrono::microseconds> cancel_after;
};

// Each reply has two parts, which name their step.
class FakeJob final : public Job {
 public:
  explicit FakeJob(const Script& script) : script_(script) {
    terms_.is_sequence = script.requests > 1;
  }

  absl::Status Accept(Upload& /*upload*/) override {
    terms_.peak_bytes = script_.peak_bytes;
    terms_.kept_bytes = script_.kept_bytes;
    terms_.answered = runs_ > 0 || script_.first_is_answered;
    return absl::OkStatus();
  }

  absl::StatusOr<JobOutput> Run(const Control& control) override {
    for (int i = 1; i <= 3; ++i) {
      if (!control.on_progress({.stage = "fake", .iteration = i})) return absl::CancelledError();
      std::this_thread::sleep_for(std::chrono::microseconds(50));
    }
    if (runs_++ == script_.throws_at) throw std::bad_alloc();
    const auto two_parts = [left = 2](int64_t step) mutable {
      return left-- > 0 ? std::optional(std::to_string(step)) : std::nullopt;
    };
    return terms_.answered ? JobOutput{two_parts, 1} : JobOutput();
  }

  absl::Status Close() const override { return absl::OkStatus(); }

 private:
  const Script script_;
  int runs_ = 0;
};

// Plays a script on threads of its own, and checks that the call keeps CallStream's rules.
class FakeCaller final : public CallStream {
 public:
  static std::shared_ptr<FakeCaller> Start(const Script& script, CallResources& resources) {
    auto caller = std::make_shared<FakeCaller>(script);
    const auto call = std::make_shared<SolveCall>(caller, std::make_unique<FakeJob>(script),
                                                  CallRecord(), resources);
    caller->call_ = call.get();
    call->Begin();
    caller->player_ = std::jthread(&FakeCaller::Play, caller.get());
    return caller;
  }

  explicit FakeCaller(const Script& script) : script_(script) {}

  const Script& script() const { return script_; }

  // Returns when the call waits for the request that never comes.
  void AwaitSilence() {
    Await([&] {
      const std::lock_guard lock(mutex_);
      return reading_ && sent_ == script_.silent_at;
    });
  }

  // Waits for the end of the call. `parts` is complete afterwards.
  const absl::Status& AwaitStatus() {
    Await([&] { return played_.load(); });
    if (player_.joinable()) player_.join();
    return record_.status;
  }
  const std::vector<std::string>& parts() const { return parts_; }

  void Cancel() override {
    Change([&] { cancelled_ = true; });
  }

 private:
  struct EmptyUpload final : Upload {
    int64_t bytes() const override { return 1; }
    bool ParseInto(google::protobuf::Message& /*request*/) override { return true; }
  };

  template <typename Body>
  void Change(Body body) {
    const std::lock_guard lock(mutex_);
    body();
    changed_.notify_all();
  }

  std::string Encode(const Notice& /*notice*/) const override { return ""; }

  void Read() override {
    Change([&] {
      EXPECT_FALSE(reading_ || ended_);
      reading_ = true;
    });
  }

  void Write(std::string response) override {
    bool at_once = false;
    Change([&] {
      EXPECT_FALSE(writing_ || ended_);
      if (!response.empty()) parts_.push_back(std::move(response));
      deaf_ = responses_++ == script_.deaf_at;
      at_once = !deaf_ && !cancelled_ && script_.read_time.count() == 0;
      writing_ = !at_once;
      answers_under_way_ += at_once ? 1 : 0;
    });
    if (!at_once) return;
    call_->OnWritten(true);
    Change([&] { --answers_under_way_; });
  }

  void End(const absl::Status& /*status*/) override {
    Change([&] {
      EXPECT_FALSE(writing_ || ended_);
      ended_ = true;
    });
  }

  void Report(CallRecord record) override { record_ = std::move(record); }

  // Reads, writes and the cancellation are each answered on their own thread, as gRPC may do.
  void Play() {
    {
      const std::jthread reads(&FakeCaller::AnswerReads, this);
      const std::jthread writes(&FakeCaller::AnswerWrites, this);
      AnswerCancel();
    }
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return answers_under_way_ == 0; });
    const absl::Status cut_off = cancelled_ ? absl::CancelledError() : absl::OkStatus();
    lock.unlock();
    call_->OnDone(cut_off);
    played_ = true;
  }

  void AnswerReads() {
    for (std::unique_lock lock(mutex_);; lock.lock()) {
      changed_.wait(
          lock, [&] { return ended_ || (reading_ && (cancelled_ || sent_ != script_.silent_at)); });
      if (!std::exchange(reading_, false)) return;
      const bool ok = !ended_ && !cancelled_ && sent_++ < script_.requests;
      lock.unlock();
      call_->OnRead(ok ? std::make_unique<EmptyUpload>() : nullptr);
    }
  }

  void AnswerWrites() {
    for (std::unique_lock lock(mutex_);; lock.lock()) {
      changed_.wait(lock, [&] { return ended_ || (writing_ && (cancelled_ || !deaf_)); });
      if (ended_) return;
      const bool ok = !changed_.wait_for(lock, script_.read_time, [&] { return cancelled_; });
      writing_ = false;
      lock.unlock();
      call_->OnWritten(ok);
    }
  }

  void AnswerCancel() {
    std::unique_lock lock(mutex_);
    const auto over = [&] { return ended_ || cancelled_; };
    if (script_.cancel_after && !changed_.wait_for(lock, *script_.cancel_after, over)) {
      cancelled_ = true;
      changed_.notify_all();
    }
    changed_.wait(lock, over);
    if (!cancelled_) return;
    lock.unlock();
    call_->OnCancel();
  }

  const Script script_;
  SolveCall* call_ = nullptr;
  CallRecord record_;
  std::atomic<bool> played_ = false;
  std::jthread player_;

  std::mutex mutex_;  // Guards the rest.
  std::condition_variable changed_;
  std::vector<std::string> parts_;
  int sent_ = 0;
  int responses_ = 0;
  int answers_under_way_ = 0;
  bool reading_ = false;
  bool writing_ = false;
  bool deaf_ = false;
  bool cancelled_ = false;
  bool ended_ = false;
};

}  // namespace facet::test

#endif  // FACET_TESTS_SERVER_FAKE_CALLER_H_
