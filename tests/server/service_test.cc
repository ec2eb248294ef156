// Calls on one pair, as a stock gRPC client with default limits sees them.

#include <atomic>
#include <chrono>
#include <memory>
#include <new>
#include <semaphore>
#include <string>
#include <thread>

#include "core/io/codecs/encode.h"
#include "gmock/gmock.h"
#include "google/rpc/error_details.pb.h"
#include "google/rpc/status.pb.h"
#include "proto/convert/status.h"
#include "server/server.h"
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
using test::Ok;
using test::Png;
using test::ServiceTest;
using test::Transport;

TEST_P(ServiceTest, ALargeResultReachesAStockClient) {
  Start([](auto&&...) { return MadeUpResult(1000, 800, 1, 20'000); });
  Call call(*stub_);
  ASSERT_TRUE(call.Finish().ok());
  EXPECT_GT(call.result.ByteSizeLong(), 4 << 20);
  std::string labels;
  for (const std::string& chunk : call.result.labels()) labels += chunk;
  const Raster<int32_t> expected = MadeUpResult(1000, 800, 1, 20'000).labels;
  EXPECT_TRUE(labels == std::string_view(reinterpret_cast<const char*>(expected.data()),
                                         expected.size() * sizeof(int32_t)));
  EXPECT_EQ(call.result.regions_size(), 20'000);
  EXPECT_TRUE(call.result.has_summary());
}

TEST_P(ServiceTest, ASlowReaderLosesOnlyProgressAndHoldsNoWorker) {
  constexpr int kSteps = 20'000;
  std::counting_semaphore<> solved(0);
  Start([&](Problem, const Inputs&, const Options&, const Control& control) {
    // Far more bytes than the transport buffers.
    Progress progress = {.stage = std::string(10'000, 's')};
    while (++progress.iteration <= kSteps) control.on_progress(progress);
    solved.release();
    return MadeUpResult(1500, 1000, 1, 1);
  });
  Call unread(*stub_);
  Await([&] { return solved.try_acquire(); });
  EXPECT_TRUE(Call(*stub_).Finish().ok());

  EXPECT_TRUE(unread.Finish().ok());
  EXPECT_TRUE(unread.result.has_summary());
  EXPECT_LT(unread.progress_count, kSteps);
}

TEST_P(ServiceTest, CancellingStopsTheSolve) {
  const auto running = StartBusy();
  running->context.TryCancel();
  Await([&] { return stalled_.cancellations.try_acquire(); });
  EXPECT_EQ(running->Finish().error_code(), grpc::CANCELLED);
}

TEST_P(ServiceTest, ADeadlineStopsTheSolve) {
  Start(stalled_.AsSolver());
  // On a busy machine the deadline can pass before the solve starts.
  for (std::chrono::milliseconds timeout(50); stalled_.starts == 0; timeout *= 2) {
    EXPECT_EQ(Call(*stub_, GoodRequest(), timeout).Finish().error_code(), grpc::DEADLINE_EXCEEDED);
  }
  Await([&] { return stalled_.cancellations.try_acquire(); });
}

TEST_P(ServiceTest, QueuesACallAndRefusesTheNext) {
  const auto running = StartBusy();
  Call queued(*stub_);
  EXPECT_EQ(queued.NextProgress().queue_position(), 1);

  const grpc::Status refusal = Call(*stub_).Finish();
  EXPECT_EQ(refusal.error_code(), grpc::RESOURCE_EXHAUSTED);
  google::rpc::Status details;
  google::rpc::ErrorInfo info;
  ASSERT_TRUE(details.ParseFromString(refusal.error_details()));
  ASSERT_TRUE(details.details_size() == 2 && details.details(0).UnpackTo(&info));
  EXPECT_EQ(info.reason(), "QUEUE_FULL");

  stalled_.released = true;
  EXPECT_EQ(queued.NextProgress().queue_position(), 0);
  EXPECT_TRUE(queued.Finish().ok());
  EXPECT_TRUE(running->Finish().ok());
}

TEST_P(ServiceTest, ACancelledQueuedCallFreesItsPlaceAndNeverStarts) {
  const auto running = StartBusy();
  Call cancelled(*stub_);
  EXPECT_EQ(cancelled.NextProgress().queue_position(), 1);
  cancelled.context.TryCancel();

  // Refused until the cancellation has reached the server.
  std::unique_ptr<Call> next;
  v1::DisparityResponse first;
  Await([&] {
    next = std::make_unique<Call>(*stub_);
    return next->stream->Read(&first);
  });
  stalled_.released = true;
  EXPECT_TRUE(next->Finish().ok());
  EXPECT_EQ(stalled_.starts, 2);
}

// A call whose caller has sent its headers, but no request yet.
auto OpenSilently(grpc::Channel& channel, grpc::ClientContext& context) {
  return std::unique_ptr<grpc::ClientReaderWriter<v1::DisparityRequest, v1::DisparityResponse>>(
      grpc::internal::ClientReaderWriterFactory<v1::DisparityRequest, v1::DisparityResponse>::
          Create(
              &channel,
              {"/facet.v1.PartitionService/Disparity", grpc::internal::RpcMethod::BIDI_STREAMING},
              &context));
}

TEST_P(ServiceTest, AFullServerRefusesBeforeTheUploadAndSaysWhenToReturn) {
  const auto running = StartBusy();
  Call queued(*stub_);
  queued.NextProgress();
  test::PatientContext context;
  const absl::Status refusal = FromGrpc(OpenSilently(*channel_, context)->Finish());
  EXPECT_THAT(refusal, IsError("QUEUE_FULL", "try again"));
  EXPECT_GT(RetryDelayOf(refusal).count(), 0);
}

TEST_P(ServiceTest, ACallerWhoNeverSendsLosesItsPlace) {
  Start(Solver(), std::chrono::milliseconds(50));
  test::PatientContext context;
  EXPECT_THAT(FromGrpc(OpenSilently(*channel_, context)->Finish()),
              IsError("CALLER_IDLE", "--idle-seconds"));
  EXPECT_EQ(ReasonOf(Record(0).status), "CALLER_IDLE");
}

TEST_P(ServiceTest, ACallerWhoStopsReadingHoldsMemoryOnlyForAWhile) {
  Start([](auto&&...) { return MadeUpResult(3000, 2000, 1, 1); }, std::chrono::milliseconds(500));
  Call call(*stub_);
  EXPECT_EQ(ReasonOf(Record(0).status), "CALLER_IDLE");
  Await([&] { return server_->load().reserved_bytes == 0; });
  EXPECT_FALSE(call.Finish().ok());
}

TEST_P(ServiceTest, ADrainRefusesNewCallsAndFinishesTheOthers) {
  const auto running = StartBusy();
  Call queued(*stub_);
  queued.NextProgress();
  const std::jthread drain([&] { server_->Shutdown(std::chrono::minutes(1)); });
  Await([&] { return !server_->load().ready; });
  EXPECT_THAT(FromGrpc(Call(*stub_).Finish()), IsError("DRAINING", "try again"));
  stalled_.released = true;
  EXPECT_TRUE(running->Finish().ok());
  EXPECT_TRUE(queued.Finish().ok());
}

TEST_P(ServiceTest, RecordsACallUnderTheCallersIds) {
  Start();
  const std::string trace = "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01";
  for (const bool well_formed : {true, false}) {
    test::PatientContext context;
    context.AddMetadata("x-request-id", well_formed ? "job-7" : "job 7");
    context.AddMetadata("traceparent", well_formed ? trace : trace + "0");
    const auto stream = stub_->Disparity(&context, GoodRequest());
    for (v1::DisparityResponse response; stream->Read(&response);) continue;
    ASSERT_TRUE(stream->Finish().ok());
    const CallRecord record = Record(well_formed ? 0 : 1);
    EXPECT_EQ(record.request_id == "job-7", well_formed);
    EXPECT_EQ(context.GetServerInitialMetadata().find("x-request-id")->second, record.request_id);
    EXPECT_EQ(record.traceparent, well_formed ? trace : "");
    EXPECT_EQ(record.width, 8);
    EXPECT_EQ(record.preset, "balanced");
    EXPECT_TRUE(record.status.ok() && record.queue_seconds);
  }
}

TEST_P(ServiceTest, ShutdownEndsRunningAndQueuedCalls) {
  const auto running = StartBusy();
  Call queued(*stub_);
  queued.NextProgress();
  server_->Shutdown({});
  EXPECT_FALSE(running->Finish().ok());
  EXPECT_FALSE(queued.Finish().ok());
}

TEST_P(ServiceTest, RefusesBadRequestsWithoutQueueingThem) {
  const auto running = StartBusy();
  using Request = v1::DisparityRequest;
  const struct {
    void (*spoil)(Request&);
    const char* reason;
    const char* text;
  } cases[] = {
      {[](Request& r) { r.clear_right(); }, "IMAGE_MISSING", "`right`"},
      {[](Request& r) { r.mutable_left()->set_encoded("hello"); }, "UNSUPPORTED_FORMAT", "`left`"},
      {[](Request& r) { r.mutable_right()->set_encoded(Png(9, 6)); }, "IMAGE_SIZE_MISMATCH",
       "`left` is 8x6 but `right` is 9x6"},
      {[](Request& r) { r.mutable_left()->mutable_raw(); }, "PIXELS_INVALID", "`layout`"},
      {[](Request& r) { r.set_initial(""); }, "FILE_EMPTY", "`initial`"},
      {[](Request& r) { r.set_initial(EncodePfm({2, 2, 0.0F})); }, "FIELD_SIZE_MISMATCH", "2x2"},
      {[](Request& r) { r.mutable_options()->set_lambda(-1); }, "OPTION_INVALID", "`lambda`"},
      {[](Request& r) { r.mutable_options()->set_max_motion(1); }, "OPTION_NOT_APPLICABLE", ""},
      {[](Request& r) { r.mutable_limits()->set_threads(0); }, "OPTION_INVALID", "`threads`"},
      {[](Request& r) { r.mutable_limits()->set_max_pixels(47); }, "TOO_MANY_PIXELS", "47"},
      {[](Request& r) {
         r.mutable_left()->set_encoded(Png(11, 10));
         r.mutable_limits()->set_max_pixels(1000);
       },
       "TOO_MANY_PIXELS", "limit of 100;"},
      {[](Request& r) { r.set_initial(std::string(10'000, ' ')); }, "REQUEST_TOO_LARGE", "10000"},
  };
  for (const auto& [spoil, reason, text] : cases) {
    Request request = GoodRequest();
    spoil(request);
    const grpc::Status status = Call(*stub_, request).Finish();
    EXPECT_EQ(status.error_code(), grpc::INVALID_ARGUMENT) << reason;
    EXPECT_THAT(FromGrpc(status), IsError(reason, text));
  }
}

TEST_P(ServiceTest, NamesAnImageThatIsDamagedPastItsHeader) {
  Start(stalled_.AsSolver());
  v1::DisparityRequest request = GoodRequest();
  request.mutable_right()->mutable_encoded()->resize(Png(8, 6).size() - 20);
  EXPECT_THAT(FromGrpc(Call(*stub_, request).Finish()), IsError("FILE_CUT_OFF", "`right`"));
}

TEST_P(ServiceTest, AFailedAllocationEndsOnlyItsOwnCall) {
  Start([](auto&&...) -> Result { throw std::bad_alloc(); });
  for (int i = 0; i < 2; ++i) {
    EXPECT_THAT(FromGrpc(Call(*stub_).Finish()), IsError("OUT_OF_MEMORY", ""));
  }
}

TEST_P(ServiceTest, ACallCanLowerTheThreadCountButNotRaiseIt) {
  std::atomic<int> threads = 0;
  Start([&](Problem, const Inputs&, const Options&, const Control& control) {
    threads = control.threads;
    return MadeUpResult(1, 1, 1, 1);
  });
  v1::DisparityRequest request = GoodRequest();
  for (const auto& [asked, given] : {std::pair(1, 1), std::pair(64, 2)}) {
    request.mutable_limits()->set_threads(asked);
    EXPECT_TRUE(Call(*stub_, request).Finish().ok());
    EXPECT_EQ(threads, given);
  }
}

INSTANTIATE_TEST_SUITE_P(, ServiceTest,
                         ::testing::Values(Transport::kInProcess, Transport::kLoopback),
                         [](const auto& transport) {
                           return transport.param == Transport::kLoopback ? "Loopback"
                                                                          : "InProcess";
                         });

TEST(Server, RefusesAPortThatIsTaken) {
  const auto first = Ok(Server::Start({.listen = "127.0.0.1:0"}));
  const std::string address = "127.0.0.1:" + std::to_string(first->port());
  EXPECT_THAT(Server::Start({.listen = address}).status(), IsError("LISTEN_FAILED", address));
}

}  // namespace
}  // namespace facet
