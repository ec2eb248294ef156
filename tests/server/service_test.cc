// The service as a stock gRPC client with default limits sees it.

#include <atomic>
#include <chrono>
#include <climits>
#include <functional>
#include <memory>
#include <mutex>
#include <new>
#include <semaphore>
#include <string>
#include <thread>
#include <vector>

#include "core/io/encode.h"
#include "core/pipeline/memory_estimate.h"
#include "facet/v1/partition_service.grpc.pb.h"
#include "gmock/gmock.h"
#include "google/protobuf/io/zero_copy_stream_impl_lite.h"
#include "google/rpc/error_details.pb.h"
#include "google/rpc/status.pb.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/security/credentials.h"
#include "proto/convert/retry_delay.h"
#include "proto/convert/status.h"
#include "server/job.h"
#include "server/server.h"
#include "tests/server/fakes.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using test::IsError;
using test::MadeUpResult;
using test::Ok;
using Stub = v1::PartitionService::Stub;

std::string Png(int width, int height) { return EncodePng(Raster<uint8_t>(width, height, 9)); }

v1::DisparityRequest GoodRequest() {
  v1::DisparityRequest request;
  request.mutable_left()->set_encoded(Png(8, 6));
  request.mutable_right()->set_encoded(Png(8, 6));
  request.mutable_options()->set_max_disparity(3);
  return request;
}

struct Call {
  explicit Call(Stub& stub, const v1::DisparityRequest& request = GoodRequest(),
                std::chrono::milliseconds timeout = std::chrono::minutes(2)) {
    context.set_deadline(std::chrono::system_clock::now() + timeout);
    stream = stub.Disparity(&context, request);
  }

  v1::Progress NextProgress() const {
    v1::DisparityResponse response;
    EXPECT_TRUE(stream->Read(&response));
    return response.progress();
  }

  // Reads to the end, and checks what every stream promises.
  grpc::Status Finish() {
    for (v1::DisparityResponse response; stream->Read(&response);) {
      EXPECT_LE(response.ByteSizeLong(), 1 << 20);
      EXPECT_FALSE(result.has_summary());
      EXPECT_FALSE(response.has_progress() && result.width() > 0);
      progress_count += response.has_progress() ? 1 : 0;
      result.MergeFrom(response.result());
    }
    return stream->Finish();
  }

  grpc::ClientContext context;
  std::unique_ptr<grpc::ClientReader<v1::DisparityResponse>> stream;
  v1::Result result;
  int progress_count = 0;
};

enum class Transport { kInProcess, kLoopback };

// One worker, and one place in the queue.
class ServiceTest : public ::testing::TestWithParam<Transport> {
 protected:
  void Start(Solver solver, std::chrono::milliseconds idle_timeout = std::chrono::minutes(2)) {
    options_.solver = std::move(solver);
    options_.limits.idle_timeout = idle_timeout;
    Start();
  }

  void Start() {
    const bool loopback = GetParam() == Transport::kLoopback;
    options_.listen = loopback ? "127.0.0.1:0" : "";
    options_.on_call_ended = [this](const CallRecord& record) {
      const std::lock_guard lock(mutex_);
      records_.push_back(record);
    };
    server_ = Ok(Server::Start(options_));
    grpc::ChannelArguments direct;
    direct.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
    channel_ = (loopback ? grpc::CreateCustomChannel("127.0.0.1:" + std::to_string(server_->port()),
                                                     grpc::InsecureChannelCredentials(), direct)
                         : server_->InProcessChannel());
    stub_ = v1::PartitionService::NewStub(channel_);
  }

  // Returns a call that holds the worker until the stalled solver is released.
  std::unique_ptr<Call> StartBusy() {
    Start(stalled_.AsSolver());
    auto call = std::make_unique<Call>(*stub_);
    stalled_.AwaitStarts(1);
    return call;
  }

  // Waits for the record of the call that ends as number `index`.
  CallRecord Record(size_t index) {
    for (;; std::this_thread::sleep_for(std::chrono::milliseconds(1))) {
      const std::lock_guard lock(mutex_);
      if (index < records_.size()) return records_[index];
    }
  }

  ServerOptions options_ = {
      .limits = {
          .workers = 1, .threads = 2, .queue = 1, .max_pixels = 100, .max_request_bytes = 10'000}};
  std::mutex mutex_;
  std::vector<CallRecord> records_;
  test::StalledSolver stalled_;
  std::unique_ptr<Server> server_;
  std::shared_ptr<grpc::Channel> channel_;
  std::unique_ptr<Stub> stub_;
};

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
  solved.acquire();
  EXPECT_TRUE(Call(*stub_).Finish().ok());

  EXPECT_TRUE(unread.Finish().ok());
  EXPECT_TRUE(unread.result.has_summary());
  EXPECT_LT(unread.progress_count, kSteps);
}

TEST_P(ServiceTest, CancellingStopsTheSolve) {
  const auto running = StartBusy();
  running->context.TryCancel();
  stalled_.cancellations.acquire();
  EXPECT_EQ(running->Finish().error_code(), grpc::CANCELLED);
}

TEST_P(ServiceTest, ADeadlineStopsTheSolve) {
  Start(stalled_.AsSolver());
  // On a busy machine the deadline can pass before the solve starts.
  for (std::chrono::milliseconds timeout(50); stalled_.starts == 0; timeout *= 2) {
    EXPECT_EQ(Call(*stub_, GoodRequest(), timeout).Finish().error_code(), grpc::DEADLINE_EXCEEDED);
  }
  stalled_.cancellations.acquire();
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
  do {
    next = std::make_unique<Call>(*stub_);
  } while (!next->stream->Read(&first));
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
  grpc::ClientContext context;
  const absl::Status refusal = FromGrpc(OpenSilently(*channel_, context)->Finish());
  EXPECT_THAT(refusal, IsError("QUEUE_FULL", "try again"));
  EXPECT_GT(RetryDelayOf(refusal).count(), 0);
}

TEST_P(ServiceTest, ACallerWhoNeverSendsLosesItsPlace) {
  Start(SolveWithCore, std::chrono::milliseconds(50));
  grpc::ClientContext context;
  EXPECT_THAT(FromGrpc(OpenSilently(*channel_, context)->Finish()),
              IsError("CALLER_IDLE", "--idle-seconds"));
  EXPECT_EQ(ReasonOf(Record(0).status), "CALLER_IDLE");
}

TEST_P(ServiceTest, ACallerWhoStopsReadingHoldsMemoryOnlyForAWhile) {
  Start([](auto&&...) { return MadeUpResult(3000, 2000, 1, 1); }, std::chrono::milliseconds(500));
  Call call(*stub_);
  EXPECT_EQ(ReasonOf(Record(0).status), "CALLER_IDLE");
  while (server_->load().reserved_bytes > 0) std::this_thread::yield();
  EXPECT_FALSE(call.Finish().ok());
}

TEST_P(ServiceTest, ADrainRefusesNewCallsAndFinishesTheOthers) {
  const auto running = StartBusy();
  Call queued(*stub_);
  queued.NextProgress();
  const std::jthread drain([&] { server_->Shutdown(std::chrono::minutes(1)); });
  while (server_->load().ready) std::this_thread::yield();
  EXPECT_THAT(FromGrpc(Call(*stub_).Finish()), IsError("DRAINING", "try again"));
  stalled_.released = true;
  EXPECT_TRUE(running->Finish().ok());
  EXPECT_TRUE(queued.Finish().ok());
}

TEST_P(ServiceTest, RecordsACallUnderTheCallersIds) {
  Start(SolveWithCore);
  const std::string trace = "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01";
  for (const bool well_formed : {true, false}) {
    grpc::ClientContext context;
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

absl::Status AcceptSquares(Job& job, int side) {
  v1::DisparityRequest request;
  request.mutable_left()->set_encoded(Png(side, side));
  request.mutable_right()->set_encoded(Png(side, side));
  const std::string bytes = request.SerializeAsString();
  google::protobuf::io::ArrayInputStream upload(bytes.data(), static_cast<int>(bytes.size()));
  return job.Accept(upload);
}

TEST(Job, ThatCanNeverFitInMemoryIsBadInput) {
  const auto accept = [](int64_t memory_limit) {
    const ServerLimits limits = {.threads = 2, .memory_limit = memory_limit};
    return AcceptSquares(*NewLoneJob(Problem::kDisparity, limits, {}), 1000);
  };
  EXPECT_TRUE(accept(1 << 30).ok());
  EXPECT_TRUE(absl::IsInvalidArgument(accept(1 << 28)));
  EXPECT_THAT(accept(1 << 28), IsError("MEMORY_LIMIT", "--memory-limit"));
}

TEST(Job, StopsInTheMiddleOfDecoding) {
  const ServerOptions options = {.solver = [](auto&&...) { return absl::InternalError("solved"); }};
  int polls = 0;
  const auto run = [&](int most_polls) {
    const auto job = NewLoneJob(Problem::kDisparity, options.limits, options.solver);
    EXPECT_TRUE(AcceptSquares(*job, 500).ok());
    return job->Run({1, [&](const Progress&) { return ++polls < most_polls; }}).status();
  };
  EXPECT_TRUE(absl::IsInternal(run(INT_MAX)));
  const int all_polls = std::exchange(polls, 0);
  EXPECT_TRUE(absl::IsCancelled(run(3)));
  EXPECT_LT(polls, all_polls / 2);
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

  grpc::ClientContext context;
  std::unique_ptr<grpc::ClientReaderWriter<v1::FlowSequenceRequest, v1::FlowSequenceResponse>>
      stream;
  int steps = 0;
};

void Await(const std::function<bool()>& condition) {
  while (!condition()) std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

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
  EXPECT_GT(server_->load().reserved_bytes, 2 * EstimateSequenceBytes(8, 6));
  EXPECT_TRUE(Call(*stub_).Finish().ok());
  EXPECT_TRUE(first.Close().ok() && second.Close().ok());
}

TEST_P(ServiceTest, AFullQueueRefusesANewSequenceButNotTheStepOfAnOpenOne) {
  Start(stalled_.AsSolver());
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
  options_.limits = {.workers = 1, .threads = 1, .memory_limit = 256 << 20};
  options_.stepper = [](FlowSequence&, Image frame, const Control&) {
    return frame.channels[0][0] > 0 ? std::optional(MadeUpResult(1, 1, 2, 1)) : std::nullopt;
  };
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
  std::atomic<int> frames = 0;
  options_.stepper = [&](auto&&...) {
    return frames++ == 0 ? std::nullopt : std::optional(MadeUpResult(3000, 2000, 1, 1));
  };
  Start();
  Sequence sequence(*stub_);
  std::jthread writer([&] {
    for (int i = 0; i < 3; ++i) sequence.Send();
  });
  Await([&] { return frames >= 2; });
  EXPECT_TRUE(Call(*stub_).Finish().ok());
  EXPECT_EQ(frames, 2);
  sequence.Receive();
  sequence.Receive();
  writer.join();
  EXPECT_TRUE(sequence.Close().ok());
}

TEST_P(ServiceTest, AnIdleSequenceIsEndedAndGivesAllBack) {
  Start(SolveWithCore, std::chrono::milliseconds(200));
  Sequence sequence(*stub_);
  sequence.Send();
  EXPECT_THAT(sequence.AwaitEnd(), IsError("CALLER_IDLE", "0.2 s"));
  EXPECT_EQ(server_->load().reserved_bytes, 0);
  EXPECT_EQ(server_->load().open_sequences, 0);
}

TEST_P(ServiceTest, CancellingEndsASequenceThatRunsOrIdles) {
  options_.stepper = [solver = stalled_.AsSolver()](FlowSequence&, const Image&,
                                                    const Control& control) {
    return solver(Problem::kFlow, {}, {}, control).status();
  };
  Start();
  Sequence idle(*stub_);
  Sequence running(*stub_);
  running.Send();
  stalled_.AwaitStarts(1);
  for (Sequence* sequence : {&idle, &running}) {
    sequence->context.TryCancel();
    EXPECT_TRUE(absl::IsCancelled(sequence->AwaitEnd()));
  }
  stalled_.cancellations.acquire();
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

TEST_P(ServiceTest, RefusesASequenceOfFewerThanTwoFrames) {
  Start();
  EXPECT_THAT(Sequence(*stub_).Close(), IsError("TOO_FEW_FRAMES", "has 0"));
  const Sequence sequence(*stub_);
  sequence.Send();
  EXPECT_THAT(sequence.Close(), IsError("TOO_FEW_FRAMES", "has 1"));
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
