// The call logic without gRPC, which is how ThreadSanitizer can check it.

#include "server/calls/solve_call.h"

#include <atomic>
#include <chrono>
#include <memory>
#include <random>
#include <set>
#include <string>
#include <thread>
#include <vector>

#include "core/base/status.h"
#include "gmock/gmock.h"
#include "tests/server/fake_caller.h"
#include "tests/support/await.h"

namespace facet {
namespace {

using std::chrono::microseconds;
using std::chrono::milliseconds;
using test::Await;
using test::FakeCaller;
using test::Script;
using ::testing::AnyOf;
using ::testing::ElementsAre;
using Callers = std::vector<std::shared_ptr<FakeCaller>>;

constexpr ServerLimits kLimits = {.workers = 3, .threads = 1, .queue = 5, .memory_limit = 1 << 30};

CallResources ResourcesWith(milliseconds idle_timeout) {
  ServerLimits limits = kLimits;
  limits.idle_timeout = idle_timeout;
  return {limits, [](const RunRecord&) {}};
}

std::string EndingOf(FakeCaller& caller) {
  const absl::Status& status = caller.AwaitStatus();
  const std::string reason = ReasonOf(status);
  return reason.empty() ? absl::StatusCodeToString(status.code()) : reason;
}

TEST(SolveCall, NumbersTheStepsByTheRepliesOfAnyKindOfSequence) {
  CallResources resources = ResourcesWith(std::chrono::minutes(1));
  for (const bool answered : {true, false}) {
    const auto caller =
        FakeCaller::Start({.requests = answered ? 2 : 3, .first_is_answered = answered}, resources);
    EXPECT_EQ(EndingOf(*caller), "OK");
    EXPECT_THAT(caller->parts(), ElementsAre("0", "0", "1", "1"));
  }
}

TEST(MemoryGuard, RefusesTheNewestUploadsFirstAndNeverAnOpenSequence) {
  CallResources resources = ResourcesWith(std::chrono::minutes(10));
  const auto sequence = FakeCaller::Start({.requests = 3, .silent_at = 2}, resources);
  sequence->AwaitSilence();
  const auto older = FakeCaller::Start({.silent_at = 0}, resources);
  const auto newer = FakeCaller::Start({.silent_at = 0}, resources);

  // The process is full until the guard has acted on it once.
  std::atomic<int> checks = 0;
  const std::jthread guard =
      resources.GuardMemory([&] { return checks == 0 ? kLimits.memory_limit : 0; },
                            [&](int64_t quota) {
                              EXPECT_EQ(quota, kLimits.memory_limit);
                              ++checks;
                            });
  EXPECT_EQ(EndingOf(*newer), "MEMORY_FULL");
  Await([&] { return checks >= 2; });
  for (const auto& spared : {older, sequence}) {
    spared->Cancel();
    EXPECT_EQ(EndingOf(*spared), "CANCELLED");
  }
}

TEST(MemoryGuard, TightensTheQuotaOnlyWhileTheProcessIsFullWithNoNewcomerLeft) {
  CallResources resources = ResourcesWith(std::chrono::minutes(10));
  const auto newcomer = FakeCaller::Start({.silent_at = 0}, resources);
  std::vector<int64_t> quotas;
  std::atomic<int> checks = 0;
  {
    const std::jthread guard =
        resources.GuardMemory([&] { return checks < 2 ? kLimits.memory_limit : 0; },
                              [&](int64_t quota) {
                                if (checks++ < 3) quotas.push_back(quota);
                              });
    Await([&] { return checks >= 3; });
  }
  EXPECT_EQ(EndingOf(*newcomer), "MEMORY_FULL");
  EXPECT_THAT(quotas,
              ElementsAre(kLimits.memory_limit, kLimits.transport_bytes(), kLimits.memory_limit));
}

Script RandomScript(std::mt19937& random) {
  const auto below = [&](int count) { return static_cast<int>(random() % count); };
  const int64_t percent = kLimits.solve_bytes() / 100;
  Script script = {.peak_bytes = percent * (1 + below(below(3) == 0 ? 100 : 10)),
                   .read_time = microseconds(below(3) * 200)};
  if (below(2) == 0) {
    script.requests = 2 + below(4);
    script.first_is_answered = below(2) == 0;
    script.peak_bytes = script.peak_bytes / 4 * 3;
    script.kept_bytes = percent * (1 + below(10));
  }
  if (below(4) == 0) script.cancel_after = microseconds(below(3000));
  if (below(10) == 0) script.throws_at = below(script.requests);
  if (below(10) == 0) script.silent_at = below(script.requests);
  if (below(10) == 0) script.deaf_at = below(4);
  return script;
}

// Whatever became of a call, it got its replies in order, and was refused only as a newcomer.
void ExpectFairTreatment(FakeCaller& caller) {
  const std::string ending = EndingOf(caller);
  const std::vector<std::string>& parts = caller.parts();
  for (size_t i = 0; i < parts.size(); ++i) EXPECT_EQ(parts[i], std::to_string(i / 2));
  const Script& script = caller.script();
  if (ending == "OK") {
    EXPECT_EQ(parts.size(), 2 * (script.requests - (script.first_is_answered ? 0 : 1)));
  } else if (ending.ends_with("_FULL")) {
    EXPECT_TRUE(parts.empty()) << ending;
  } else {
    EXPECT_THAT(ending, AnyOf("CANCELLED", "CALLER_IDLE", "OUT_OF_MEMORY"));
  }
}

class SolveCallStress : public ::testing::TestWithParam<int> {};

TEST_P(SolveCallStress, EveryCallEndsOnceAndGivesAllBack) {
  std::mt19937 random(GetParam());
  CallResources resources = ResourcesWith(milliseconds(20));
  std::atomic<int> checks = 0;
  // Always near the mark, so that the guard checks often, and now and then above it.
  const int64_t mark = kLimits.memory_limit - kLimits.transport_bytes();
  const std::jthread guard = resources.GuardMemory(
      [&] { return checks % 16 == 0 ? mark + 1 : mark; }, [&](int64_t /*quota*/) { ++checks; });

  // Which endings a wave has is up to the threads, so waves go on until each has been seen.
  std::set<std::string> unseen = {"OK", "CANCELLED", "CALLER_IDLE", "OUT_OF_MEMORY", "MEMORY_FULL"};
  int waves = 0;
  Await([&] {
    Callers callers;
    for (int i = 0; i < 12; ++i) {
      callers.push_back(FakeCaller::Start(RandomScript(random), resources));
      EXPECT_LE(resources.scheduler.load().reserved_bytes, kLimits.solve_bytes());
    }
    if (waves++ % 4 == 0) {  // A drain that runs out of time.
      resources.AwaitEmpty(Clock::now() + microseconds(random() % 2000));
      for (const auto& caller : callers) caller->Cancel();
    }
    for (const auto& caller : callers) {
      ExpectFairTreatment(*caller);
      unseen.erase(EndingOf(*caller));
    }
    return waves >= 40 && unseen.empty();
  });
  // A worker or the patrol may hold the last call a moment longer.
  Await([&] {
    return resources.scheduler.load().reserved_bytes == 0 && resources.request_bytes.used() == 0 &&
           resources.sequence_places.used() == 0;
  });
}

INSTANTIATE_TEST_SUITE_P(Seed, SolveCallStress, ::testing::Range(0, 4));

}  // namespace
}  // namespace facet
