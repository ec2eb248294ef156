#include "server/calls/scheduler.h"

#include <atomic>
#include <functional>
#include <future>
#include <latch>
#include <memory>
#include <thread>
#include <vector>

#include "gmock/gmock.h"
#include "tests/support/await.h"

namespace facet {
namespace {

using test::Await;
using ::testing::ElementsAre;

struct FakeTask : Task {
  void OnQueued(int place) override { position = place; }
  void Run(Grant given, int sharing) override {
    grant = std::move(given);
    sharers = sharing;
    run();
  }
  void OnRunEnded() override { ended(); }

  std::function<void()> run = [] {};
  std::function<void()> ended = [] {};
  std::atomic<int> position = 0;
  std::atomic<int> sharers = 0;
  Grant grant;
};

std::shared_ptr<FakeTask> TaskThat(std::function<void()> run) {
  auto task = std::make_shared<FakeTask>();
  task->run = std::move(run);
  return task;
}

// One worker, kept busy until the test calls Drain, and three tasks behind it.
class BusyScheduler : public ::testing::Test {
 protected:
  void SetUp() override {
    scheduler_->Submit(blocker_, {});
    Await([&] { return started_.try_wait(); });
    for (int id = 0; id < 3; ++id) {
      queued_.push_back(TaskThat([this, id] { ran_.push_back(id); }));
      scheduler_->Submit(queued_.back(), {});
    }
  }

  void TearDown() override {
    if (scheduler_) Drain();
  }

  void Drain() {
    gate_.count_down();
    scheduler_.reset();
  }

  std::latch started_{1};
  std::latch gate_{1};
  std::shared_ptr<FakeTask> blocker_ = TaskThat([this] {
    started_.count_down();
    Await([&] { return gate_.try_wait(); });
  });
  std::vector<std::shared_ptr<FakeTask>> queued_;
  std::vector<int> ran_;
  std::unique_ptr<Scheduler> scheduler_ = std::make_unique<Scheduler>(1, 0);
};

TEST_F(BusyScheduler, RunsQueuedTasksInOrderBeforeItEnds) {
  Drain();
  EXPECT_THAT(ran_, ElementsAre(0, 1, 2));
}

TEST_F(BusyScheduler, TellsOnlyWaitingTasksTheirPlace) {
  EXPECT_EQ(blocker_->position, 0);
  for (int i = 0; i < 3; ++i) EXPECT_EQ(queued_[i]->position, i + 1);
}

TEST_F(BusyScheduler, AWithdrawnTaskNeverRuns) {
  EXPECT_TRUE(scheduler_->Withdraw(*queued_[1]));
  EXPECT_FALSE(scheduler_->Withdraw(*queued_[1]));
  EXPECT_EQ(queued_[2]->position, 2);
  scheduler_->Submit(TaskThat([this] { ran_.push_back(3); }), {});
  Drain();
  EXPECT_THAT(ran_, ElementsAre(0, 2, 3));
}

TEST_F(BusyScheduler, ARunningTaskCannotBeWithdrawn) {
  EXPECT_FALSE(scheduler_->Withdraw(*blocker_));
}

TEST(Scheduler, RunsATaskOnEveryWorkerAtOnceAndSaysHowManyShareTheCores) {
  std::latch all_running(4);
  const auto meet = [&] {
    all_running.count_down();
    Await([&] { return all_running.try_wait(); });
  };
  const auto first = TaskThat(meet);
  const auto last = TaskThat(meet);
  Scheduler scheduler(3, 0);
  scheduler.Submit(first, {});
  Await([&] { return scheduler.load().running > 0; });
  scheduler.Submit(TaskThat(meet), {});
  scheduler.Submit(last, {});
  meet();
  EXPECT_EQ(first->sharers, 1);
  EXPECT_EQ(last->sharers, 3);
}

// Three workers and 100 bytes. A task runs at once, and holds its memory until the test takes it.
class SchedulerMemory : public ::testing::Test {
 protected:
  void TearDown() override {
    for (const auto& task : tasks_) scheduler_.Withdraw(*task);
    AwaitRest();
    for (const auto& task : tasks_) task->grant = {};
  }

  // Returns once the task has run, or has been told that it must wait.
  FakeTask& Submit(Claim claim) {
    FakeTask& task = *tasks_.emplace_back(std::make_shared<FakeTask>());
    scheduler_.Submit(tasks_.back(), claim);
    if (task.position == 0) AwaitRun(task);
    return task;
  }

  void AwaitRun(const FakeTask& task) const {
    Await([&] { return task.sharers > 0; });
    AwaitRest();
  }

  void AwaitRest() const {
    Await([&] { return scheduler_.load().running == 0; });
  }

  Scheduler scheduler_{3, 100};
  std::vector<std::shared_ptr<FakeTask>> tasks_;
};

TEST_F(SchedulerMemory, ATaskStartsOnlyWhenItsMemoryIsFree) {
  FakeTask& holder = Submit({60});
  const FakeTask& large = Submit({70});
  EXPECT_EQ(large.position, 1);
  holder.grant.memory.ShrinkTo(30);
  AwaitRun(large);
  EXPECT_EQ(scheduler_.load().reserved_bytes, 100);
}

TEST_F(SchedulerMemory, WhatFitsPassesTasksThatWaitForMemory) {
  Submit({60});
  Submit({100});
  Submit({70});
  EXPECT_EQ(Submit({20}).position, 0);
  EXPECT_EQ(Submit({20}).position, 0);
  EXPECT_EQ(Submit({20}).position, 3);
}

TEST_F(SchedulerMemory, NonePassesATaskThatWaitsOnlyForPassers) {
  FakeTask& holder = Submit({60});
  const FakeTask& large = Submit({95});
  FakeTask& passer = Submit({10});
  ASSERT_EQ(passer.position, 0);
  holder.grant = {};
  EXPECT_EQ(Submit({10}).position, 2);
  passer.grant = {};
  AwaitRun(large);
  EXPECT_EQ(scheduler_.load().queued, 1);
}

TEST_F(SchedulerMemory, APasserKeepsNothingThatAPassedTaskNeeds) {
  FakeTask& holder = Submit({50});
  const FakeTask& large = Submit({85});
  FakeTask& keeper = Submit({.bytes = 5, .kept_bytes = 10});
  ASSERT_EQ(keeper.position, 0);
  EXPECT_EQ(Submit({.bytes = 5, .kept_bytes = 10}).position, 2);
  EXPECT_EQ(Submit({5}).position, 0);
  keeper.grant.memory = {};
  holder.grant = {};
  AwaitRun(large);
}

TEST(Scheduler, EveryAdmittedTaskRunsOrIsWithdrawnUnderContention) {
  std::atomic<int> outstanding = 0;
  {
    Scheduler scheduler(2, 4);
    const auto submit_and_withdraw = [&] {
      for (int i = 0; i < 500; ++i) {
        const auto task = TaskThat([&] { --outstanding; });
        ++outstanding;
        scheduler.Submit(task, {i % 4});
        if (i % 2 == 0 && scheduler.Withdraw(*task)) --outstanding;
      }
    };
    const std::jthread other(submit_and_withdraw);
    submit_and_withdraw();
  }
  EXPECT_EQ(outstanding, 0);
}

}  // namespace
}  // namespace facet
