#include "server/scheduler.h"

#include <atomic>
#include <functional>
#include <future>
#include <latch>
#include <memory>
#include <thread>
#include <vector>

#include "gmock/gmock.h"

namespace facet {
namespace {

using ::testing::ElementsAre;

struct FakeTask : Task {
  void OnQueued(int place) override { position = place; }
  void Run(Budget::Lease lease, int sharing) override {
    memory = std::move(lease);
    sharers = sharing;
    run();
  }
  void OnRunEnded() override { ended(); }

  std::function<void()> run = [] {};
  std::function<void()> ended = [] {};
  std::atomic<int> position = 0;
  int sharers = 0;
  Budget::Lease memory;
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
    scheduler_->Submit(blocker_, 0);
    started_.wait();
    for (int id = 0; id < 3; ++id) {
      queued_.push_back(TaskThat([this, id] { ran_.push_back(id); }));
      scheduler_->Submit(queued_.back(), 0);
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
    gate_.wait();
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
  scheduler_->Submit(TaskThat([this] { ran_.push_back(3); }), 0);
  Drain();
  EXPECT_THAT(ran_, ElementsAre(0, 2, 3));
}

TEST_F(BusyScheduler, ARunningTaskCannotBeWithdrawn) {
  EXPECT_FALSE(scheduler_->Withdraw(*blocker_));
}

TEST(Scheduler, RunsATaskOnEveryWorkerAtOnceAndSaysHowManyShareTheCores) {
  std::latch all_running(4);
  const auto meet = [&] { all_running.arrive_and_wait(); };
  const auto first = TaskThat(meet);
  const auto last = TaskThat(meet);
  Scheduler scheduler(3, 0);
  scheduler.Submit(first, 0);
  while (scheduler.load().running == 0) std::this_thread::yield();
  scheduler.Submit(TaskThat(meet), 0);
  scheduler.Submit(last, 0);
  meet();
  EXPECT_EQ(first->sharers, 1);
  EXPECT_EQ(last->sharers, 3);
}

TEST(Scheduler, StartsATaskOnlyWhenItsMemoryIsFreeAndLetsNoneOvertake) {
  std::latch holding(1);
  std::latch others_ran(2);
  Scheduler scheduler(3, 100);
  const auto holder = TaskThat([&] { holding.count_down(); });
  const auto large = TaskThat([&] { others_ran.count_down(); });
  const auto small = TaskThat([&] { others_ran.count_down(); });
  scheduler.Submit(holder, 60);
  holding.wait();
  scheduler.Submit(large, 70);
  scheduler.Submit(small, 10);
  EXPECT_EQ(scheduler.load().queued, 2);
  EXPECT_EQ(scheduler.load().reserved_bytes, 60);
  EXPECT_EQ(small->position, 2);

  holder->memory.ShrinkTo(20);
  others_ran.wait();
  EXPECT_EQ(scheduler.load().reserved_bytes, 100);
}

TEST(Scheduler, EveryAdmittedTaskRunsOrIsWithdrawnUnderContention) {
  std::atomic<int> outstanding = 0;
  {
    Scheduler scheduler(2, 4);
    const auto submit_and_withdraw = [&] {
      for (int i = 0; i < 500; ++i) {
        const auto task = TaskThat([&] { --outstanding; });
        ++outstanding;
        scheduler.Submit(task, i % 4);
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
