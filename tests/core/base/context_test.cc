#include "core/base/context.h"

#include <algorithm>
#include <atomic>
#include <new>
#include <vector>

#include "gtest/gtest.h"

namespace facet {
namespace {

TEST(Context, RunsEachIterationOnce) {
  for (const int threads : {1, 2, 5}) {
    Context context({.threads = threads});
    for (int count = 0; count < 200; ++count) {
      std::vector<int> visits(count);
      context.ForRanges(count, 3, [&](int begin, int end) {
        for (int i = begin; i < end; ++i) ++visits[i];
      });
      ASSERT_EQ(std::ranges::count(visits, 1), count);
    }
  }
}

TEST(Context, GivesNoTwoThreadsTheSameScratch) {
  Context context({.threads = 4});
  std::vector<int> scratch;
  context.ParallelFor(100000, scratch, [](int /*index*/, int& mine) { ++mine; });
  EXPECT_EQ(scratch[0] + scratch[1] + scratch[2] + scratch[3], 100000);
}

TEST(Context, NestsLoopsWithoutSharingAScratch) {
  for (const int threads : {1, 2, 5}) {
    Context context({.threads = threads});
    std::atomic<int> calls = 0;
    std::vector<int> outer;
    context.ParallelFor(40, outer, [&](int i, int& held) {
      held = i;
      const auto job = [&] {
        std::vector<int> inner;
        context.ParallelFor(i, inner, [&](int /*index*/, int& count) { ++count; });
        for (const int count : inner) calls += count;
      };
      context.SideBySide(job, job);
      EXPECT_EQ(held, i);
    });
    EXPECT_EQ(calls, 40 * 39);
    const auto fail = [&] { context.ParallelFor(9, [](int) { throw std::bad_alloc(); }); };
    EXPECT_THROW(context.SideBySide([] {}, fail), std::bad_alloc);
  }
}

TEST(Context, RunsTheFirstOfTwoJobsOnTheCallingThread) {
  Context context({.threads = 4});
  for (int i = 0; i < 1000; ++i) {
    std::thread::id first;
    context.SideBySide([&] { first = std::this_thread::get_id(); }, [] {});
    ASSERT_EQ(first, std::this_thread::get_id());
  }
}

TEST(Context, CancelsAJobWhileTheSolvingThreadOnlyWaitsForIt) {
  Context context({.threads = 2, .on_progress = [](const Progress&) { return false; }});
  const std::thread::id solving = std::this_thread::get_id();
  std::atomic<bool> started = false;
  const auto job = [&] {
    if (std::this_thread::get_id() == solving) {
      while (!started) std::this_thread::yield();
      return;
    }
    for (started = true;; std::this_thread::yield()) context.Poll();
  };
  EXPECT_THROW(context.SideBySide(job, job), Cancelled);
}

TEST(Context, PassesOnAFailureAndStaysUsable) {
  Context context({.threads = 3});
  const auto fail_once = [](int index) {
    if (index == 7) throw std::bad_alloc();
  };
  EXPECT_THROW(context.ParallelFor(50, fail_once), std::bad_alloc);
  std::atomic<int> visits = 0;
  context.ParallelFor(50, [&](int /*index*/) { ++visits; });
  EXPECT_EQ(visits, 50);
}

TEST(Context, CancelsALoopThatReportsNothing) {
  Context context({.threads = 2, .on_progress = [](const Progress&) { return false; }});
  const auto endless = [&](int /*index*/) {
    while (true) context.Poll();
  };
  EXPECT_THROW(context.ParallelFor(2, endless), Cancelled);
}

TEST(Context, MapsStagesOntoAFractionThatNeverFalls) {
  std::vector<double> fractions;
  Context context({.on_progress = [&](const Progress& progress) {
    fractions.push_back(progress.fraction);
    return true;
  }});
  context.BeginStage("first", 0.5);
  context.Report(0.5);
  context.Report(0.25);
  context.BeginStage("second", 1);
  const std::vector<StageTime> stages = context.Finish();
  EXPECT_EQ(fractions, (std::vector{0.0, 0.25, 0.25, 0.5, 1.0}));
  ASSERT_EQ(stages.size(), 2);
  EXPECT_EQ(stages[1].name, "second");
}

}  // namespace
}  // namespace facet
