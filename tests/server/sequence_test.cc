// FlowSequence as a stock gRPC client sees it. service_test.cc instantiates the suite.

#include <atomic>
#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "core/base/status.h"
#include "core/io/codecs/encode.h"
#include "core/pipeline/memory_estimate.h"
#include "gmock/gmock.h"
#include "proto/convert/status.h"
#include "tests/server/fakes.h"
#include "tests/server/service_fixture.h"
#include "tests/support/await.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using test::Await;
using test::Call;
using test::GoodRequest;
using test::IsError;
using test::MadeUpResult;
using test::Png;
using test::ServiceTest;
using test::Stub;

v1::FlowSequenceRequest FrameOf(int width = 8, int height = 6) {
  v1::FlowSequenceRequest request;
  request.mutable_frame()->set_encoded(Png(width, height));
  return request;
}

struct Sequence {
  explicit Sequence(Stub& stub) : stream(stub.FlowSequence(&context)) {}

  void Send(const v1::FlowSequenceRequest& request = FrameOf()) const { stream->Write(request); }

  v1::FlowSequenceResponse Next() const {
    v1::FlowSequenceResponse response;
    EXPECT_TRUE(stream->Read(&response));
    return response;
  }

  // Reads one step, and checks that all of it has its number.
  v1::Result Receive() {
    v1::Result result;
    for (v1::FlowSequenceResponse response; !result.has_summary() && stream->Read(&response);) {
      EXPECT_EQ(response.step(), steps);
      result.MergeFrom(response.result());
    }
    EXPECT_TRUE(result.has_summary());
    ++steps;
    return result;
  }

  // Leaves it open and idle, after one step.
  void Begin(const v1::FlowSequenceRequest& request = FrameOf()) {
    Send(request);
    Send(request);
    Receive();
  }

  absl::Status AwaitEnd() const {
    for (v1::FlowSequenceResponse response; stream->Read(&response);) continue;
    return FromGrpc(stream->Finish());
  }

  absl::Status Close() const {
    stream->WritesDone();
    return AwaitEnd();
  }

  test::PatientContext context;
  std::unique_ptr<grpc::ClientReaderWriter<v1::FlowSequenceRequest, v1::FlowSequenceResponse>>
      stream;
  int steps = 0;
};

TEST_P(ServiceTest, AnswersEachFrameWithAStepAndRecordsTheSequenceOnce) {
  std::atomic<int> solves = 0;
  options_.on_run_ended = [&](const RunRecord& run) { solves += run.stages.empty() ? 0 : 1; };
  Start();
  Sequence sequence(*stub_);
  v1::FlowSequenceRequest first = FrameOf();
  first.mutable_rasters()->set_labels(true);
  sequence.Send(first);
  for (int step = 0; step < 3; ++step) {
    sequence.Send();
    const v1::Result result = sequence.Receive();
    EXPECT_TRUE(result.field().empty() && !result.labels().empty());
  }
  EXPECT_TRUE(sequence.Close().ok());
  const CallRecord record = Record(0);
  EXPECT_TRUE(record.status.ok());
  EXPECT_EQ(record.method, "FlowSequence");
  EXPECT_EQ(record.frames, 4);
  EXPECT_EQ(solves, 3);
  EXPECT_EQ(server_->load().reserved_bytes, 0);
}

TEST_P(ServiceTest, IdleSequencesHoldTheirMemoryButNoWorkerAndNoPlace) {
  Start();
  Sequence first(*stub_);
  first.Begin();
  Sequence second(*stub_);
  second.Begin();
  EXPECT_THAT(Sequence(*stub_).AwaitEnd(), IsError("SEQUENCES_FULL", "2 open"));
  EXPECT_EQ(server_->load().running_calls, 0);
  EXPECT_EQ(server_->load().open_sequences, 2);
  EXPECT_GT(server_->load().reserved_bytes, 2 * EstimateSequenceBytes(Problem::kFlow, 8, 6).kept);
  EXPECT_TRUE(Call(*stub_).Finish().ok());
  EXPECT_TRUE(first.Close().ok() && second.Close().ok());
}

TEST_P(ServiceTest, AFullQueueRefusesANewSequenceButNotTheStepOfAnOpenOne) {
  Start([stall = stalled_.AsSolver()](Problem problem, auto&&... rest) {
    return problem == Problem::kFlow ? MadeUpResult(1, 1, 2, 1) : stall(problem, rest...);
  });
  Sequence open(*stub_);
  open.Begin();
  Call running(*stub_);
  stalled_.AwaitStarts(1);
  Call queued(*stub_);
  queued.NextProgress();
  EXPECT_THAT(Sequence(*stub_).AwaitEnd(), IsError("QUEUE_FULL", ""));

  open.Send();
  EXPECT_EQ(open.Next().progress().queue_position(), 2);
  stalled_.released = true;
  open.Receive();
  EXPECT_TRUE(open.Close().ok() && running.Finish().ok() && queued.Finish().ok());
}

TEST_P(ServiceTest, SequencesKeepAQuarterOfTheMemoryAtMostAndNeverBlockTheQueue) {
  options_.limits = {.workers = 1, .threads = 1, .memory_limit = 320 << 20};
  options_.solver = [](auto&&...) { return MadeUpResult(1, 1, 1, 1); };
  Start();
  v1::FlowSequenceRequest black;
  black.mutable_frame()->set_encoded(EncodePng(Raster<uint8_t>(400, 300, 0)));
  std::vector<std::unique_ptr<Sequence>> open;
  for (v1::FlowSequenceResponse response;;) {
    auto sequence = std::make_unique<Sequence>(*stub_);
    sequence->Send(black);
    sequence->Send(FrameOf(400, 300));
    if (!sequence->stream->Read(&response)) {
      EXPECT_THAT(sequence->AwaitEnd(), IsError("MEMORY_FULL", "another sequence"));
      break;
    }
    if (!response.result().has_summary()) sequence->Receive();
    sequence->steps = 1;
    open.push_back(std::move(sequence));
  }
  ASSERT_GE(open.size(), 2);

  // The largest square pair whose estimate is within that many bytes.
  const auto request_within = [](int64_t bytes) {
    v1::DisparityRequest request = GoodRequest();
    int side = 1000;
    while (EstimatePeakBytes(Problem::kDisparity, side, side, {.max_disparity = 3}, 1) > bytes)
      --side;
    request.mutable_left()->set_encoded(Png(side, side));
    request.mutable_right()->set_encoded(Png(side, side));
    return request;
  };
  const int64_t all = options_.limits.solve_bytes();
  EXPECT_TRUE(Call(*stub_, request_within(all / 4 * 3)).Finish().ok());
  EXPECT_THAT(FromGrpc(Call(*stub_, request_within(all)).Finish()),
              IsError("MEMORY_FULL", "sequences are open"));
  for (const auto& sequence : open) sequence->Send(FrameOf(400, 300));
  for (const auto& sequence : open) {
    sequence->Receive();
    EXPECT_TRUE(sequence->Close().ok());
  }
  EXPECT_TRUE(Call(*stub_, request_within(all)).Finish().ok());

  Sequence too_large(*stub_);
  too_large.Send(FrameOf(600, 600));
  EXPECT_THAT(too_large.AwaitEnd(), IsError("MEMORY_LIMIT", "600x600"));
}

TEST_P(ServiceTest, AnUnreadStepHoldsBackTheNextFrameButNoWorker) {
  std::atomic<int> steps = 0;
  Start([&](Problem problem, auto&&...) {
    if (problem == Problem::kDisparity) return MadeUpResult(1, 1, 1, 1);
    ++steps;
    return MadeUpResult(3000, 2000, 1, 1);
  });
  Sequence sequence(*stub_);
  std::jthread writer([&] {
    for (int i = 0; i < 3; ++i) sequence.Send();
  });
  Await([&] { return steps >= 1; });
  EXPECT_TRUE(Call(*stub_).Finish().ok());
  EXPECT_EQ(steps, 1);
  sequence.Receive();
  sequence.Receive();
  writer.join();
  EXPECT_TRUE(sequence.Close().ok());
}

TEST_P(ServiceTest, AnIdleSequenceIsEndedAndGivesAllBack) {
  Start(Solver(), std::chrono::milliseconds(200));
  Sequence sequence(*stub_);
  sequence.Send();
  EXPECT_THAT(sequence.AwaitEnd(), IsError("CALLER_IDLE", "0.2 s"));
  Await([&] { return server_->load().reserved_bytes == 0 && server_->load().open_sequences == 0; });
}

TEST_P(ServiceTest, CancellingEndsASequenceThatRunsOrIdles) {
  Start(stalled_.AsSolver());
  Sequence idle(*stub_);
  Sequence running(*stub_);
  running.Send();
  running.Send();
  stalled_.AwaitStarts(1);
  for (Sequence* sequence : {&idle, &running}) {
    sequence->context.TryCancel();
    EXPECT_TRUE(absl::IsCancelled(sequence->AwaitEnd()));
  }
  Await([&] { return stalled_.cancellations.try_acquire(); });
  EXPECT_TRUE(absl::IsCancelled(Record(0).status) && absl::IsCancelled(Record(1).status));
  EXPECT_EQ(server_->load().reserved_bytes, 0);
}

TEST_P(ServiceTest, AnOpenSequenceGoesOnDuringADrain) {
  Start();
  Sequence sequence(*stub_);
  sequence.Begin();
  const std::jthread drain([&] { server_->Shutdown(std::chrono::minutes(1)); });
  Await([&] { return !server_->load().ready; });
  EXPECT_THAT(Sequence(*stub_).AwaitEnd(), IsError("DRAINING", ""));
  sequence.Send();
  sequence.Receive();
  EXPECT_TRUE(sequence.Close().ok());
}

TEST_P(ServiceTest, AnIdleSequenceDoesNotOutlastADrain) {
  Start();
  Sequence sequence(*stub_);
  sequence.Begin();
  server_->Shutdown(std::chrono::milliseconds(10));
  EXPECT_FALSE(sequence.AwaitEnd().ok());
}

TEST_P(ServiceTest, RefusesABadFrameByItsNumber) {
  Start();
  using Request = v1::FlowSequenceRequest;
  const struct {
    void (*spoil)(Request&);
    const char* reason;
    const char* text;
  } cases[] = {
      {[](Request& r) { r = FrameOf(9, 6); }, "IMAGE_SIZE_MISMATCH",
       "`frame 2` is 9x6 but `frame 0` is 8x6"},
      {[](Request& r) { r.clear_frame(); }, "IMAGE_MISSING", "`frame 2`"},
      {[](Request& r) { r.mutable_frame()->mutable_encoded()->resize(Png(8, 6).size() - 20); },
       "FILE_CUT_OFF", "`frame 2`"},
      {[](Request& r) { r.mutable_mask()->set_encoded(Png(2, 2)); }, "IMAGE_SIZE_MISMATCH",
       "`mask` for `frame 2` is 2x2"},
      {[](Request& r) { r.mutable_options(); }, "OPTION_NOT_APPLICABLE", "first request"},
      {[](Request& r) { r.mutable_limits(); }, "OPTION_NOT_APPLICABLE", "first request"},
      {[](Request& r) { r.mutable_mask()->set_encoded(std::string(10'000, ' ')); },
       "REQUEST_TOO_LARGE", "10000"},
  };
  for (const auto& [spoil, reason, text] : cases) {
    Sequence sequence(*stub_);
    sequence.Begin();
    Request request = FrameOf();
    spoil(request);
    sequence.Send(request);
    const absl::Status status = sequence.AwaitEnd();
    EXPECT_TRUE(absl::IsInvalidArgument(status)) << status;
    EXPECT_THAT(status, IsError(reason, text));
  }
}

TEST_P(ServiceTest, AnErrorCarriesItsFieldAndItsFrameInTheClip) {
  Start();
  for (const auto& [first, number] : {std::pair("40", "41"), {"-1", "1"}, {"x", "1"}}) {
    test::PatientContext context;
    context.AddMetadata("x-first-frame", first);
    const auto stream = stub_->FlowSequence(&context);
    v1::FlowSequenceRequest request = FrameOf();
    request.set_time(5);
    ASSERT_TRUE(stream->Write(request) && stream->Write(request));
    for (v1::FlowSequenceResponse response; stream->Read(&response);) continue;
    const absl::Status status = FromGrpc(stream->Finish());
    EXPECT_THAT(status, IsError("TIME_INVALID", std::string("at `frame ") + number + "`: `time`"));
    EXPECT_EQ(ValuesOf(status)["frame"], number);
    EXPECT_EQ(ValuesOf(status)["field"], "time");
  }
}

TEST_P(ServiceTest, RefusesASequenceOfFewerThanTwoFrames) {
  Start();
  EXPECT_THAT(Sequence(*stub_).Close(), IsError("TOO_FEW_FRAMES", "has 0"));
  const Sequence sequence(*stub_);
  sequence.Send();
  EXPECT_THAT(sequence.Close(), IsError("TOO_FEW_FRAMES", "has 1"));
}

}  // namespace
}  // namespace facet
