#include "server/scheduler.h"

#include <atomic>
#include <functional>
#include <future>
#include <latch>
#include <memory>
#include <thread>
#include <vector>

#include "gmock/gmock.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using ::testing::ElementsAre;

struct FakeTask : Task {
  void OnQueued(int place) override { position = place; }
  void Run() override { run(); }
  void OnRunEnded() override { ended(); }

  std::function<void()> run = [] {};
  std::function<void()> ended = [] {};
  std::atomic<int> position = 0;
};

std::shared_ptr<FakeTask> TaskThat(std::function<void()> run) {
  auto task = std::make_shared<FakeTask>();
  task->run = std::move(run);
  return task;
}

// One worker, kept busy until the test calls Drain, and room for three tasks behind it.
class BusyScheduler : public ::testing::Test {
 protected:
  void SetUp() override {
    ASSERT_TRUE(scheduler_->Submit(blocker_).ok());
    started_.wait();
    for (int id = 0; id < 3; ++id) {
      queued_.push_back(TaskThat([this, id] { ran_.push_back(id); }));
      EXPECT_TRUE(scheduler_->Submit(queued_.back()).ok());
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
  std::unique_ptr<Scheduler> scheduler_ = std::make_unique<Scheduler>(1, 3);
};

TEST_F(BusyScheduler, RunsQueuedTasksInOrderBeforeItEnds) {
  Drain();
  EXPECT_THAT(ran_, ElementsAre(0, 1, 2));
}

TEST_F(BusyScheduler, RefusesATaskBeyondItsQueue) {
  const absl::Status status = scheduler_->Submit(TaskThat([] { FAIL(); }));
  EXPECT_TRUE(absl::IsResourceExhausted(status));
  EXPECT_THAT(status, test::IsError("QUEUE_FULL", "try again"));
}

TEST_F(BusyScheduler, TellsOnlyWaitingTasksTheirPlace) {
  EXPECT_EQ(blocker_->position, 0);
  for (int i = 0; i < 3; ++i) EXPECT_EQ(queued_[i]->position, i + 1);
}

TEST_F(BusyScheduler, AWithdrawnTaskNeverRunsAndFreesItsPlace) {
  EXPECT_TRUE(scheduler_->Withdraw(*queued_[1]));
  EXPECT_FALSE(scheduler_->Withdraw(*queued_[1]));
  EXPECT_EQ(queued_[2]->position, 2);
  EXPECT_TRUE(scheduler_->Submit(TaskThat([this] { ran_.push_back(3); })).ok());
  Drain();
  EXPECT_THAT(ran_, ElementsAre(0, 2, 3));
}

TEST_F(BusyScheduler, ARunningTaskCannotBeWithdrawn) {
  EXPECT_FALSE(scheduler_->Withdraw(*blocker_));
}

TEST(Scheduler, RunsATaskOnEveryWorkerAtOnceEvenWithoutAQueue) {
  std::latch all_running(3);
  Scheduler scheduler(3, 0);
  for (int i = 0; i < 3; ++i) {
    EXPECT_TRUE(scheduler.Submit(TaskThat([&] { all_running.arrive_and_wait(); })).ok());
  }
}

TEST(Scheduler, HasRoomAgainWhenATaskHearsOfItsEnd) {
  std::promise<absl::Status> next;
  Scheduler scheduler(1, 0);
  const auto task = TaskThat([] {});
  task->ended = [&] { next.set_value(scheduler.Submit(TaskThat([] {}))); };
  ASSERT_TRUE(scheduler.Submit(task).ok());
  EXPECT_TRUE(next.get_future().get().ok());
}

TEST(Scheduler, EveryAdmittedTaskRunsOrIsWithdrawnUnderContention) {
  std::atomic<int> outstanding = 0;
  {
    Scheduler scheduler(2, 4);
    const auto submit_and_withdraw = [&] {
      for (int i = 0; i < 500; ++i) {
        const auto task = TaskThat([&] { --outstanding; });
        if (scheduler.Submit(task).ok()) ++outstanding;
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
