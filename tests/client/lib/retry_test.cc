#include "client/lib/retry.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <memory>
#include <string>
#include <vector>

#include "core/io/codecs/encode.h"
#include "facet/v1/partition_service.grpc.pb.h"
#include "grpcpp/security/server_credentials.h"
#include "grpcpp/server.h"
#include "grpcpp/server_builder.h"
#include "gtest/gtest.h"
#include "proto/convert/result.h"
#include "proto/convert/status.h"
#include "server/server.h"
#include "tests/server/fakes.h"
#include "tests/support/await.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using std::chrono::seconds;

int AttemptsAt(const absl::Status& status, Deadline deadline = {}) {
  int attempts = 0;
  const auto attempt = [&] {
    ++attempts;
    return status;
  };
  EXPECT_EQ(Retry(3, deadline, {}, attempt), status);
  return attempts;
}

TEST(Retry, RepeatsOnlyWhatMayPassNextTime) {
  EXPECT_EQ(AttemptsAt(absl::UnavailableError("")), 3);
  EXPECT_EQ(AttemptsAt(absl::ResourceExhaustedError("")), 3);
  for (const absl::Status& status :
       {absl::OkStatus(), absl::InvalidArgumentError(""), absl::UnauthenticatedError(""),
        absl::DeadlineExceededError("")}) {
    EXPECT_EQ(AttemptsAt(status), 1);
  }
}

TEST(Retry, GivesUpIfTheServersDelayWouldPassTheDeadline) {
  EXPECT_EQ(AttemptsAt(WithRetryDelay(absl::ResourceExhaustedError(""), seconds(5)),
                       DeadlineOf({.timeout = seconds(4)})),
            1);
}

TEST(Retry, ObeysTheStopTokenBetweenAttempts) {
  std::stop_source stop;
  const auto attempt = [&] {
    EXPECT_TRUE(stop.request_stop()) << "a second attempt";
    return absl::UnavailableError("");
  };
  EXPECT_TRUE(absl::IsCancelled(Retry(3, {}, stop.get_token(), attempt)));
}

Result TrackedResult() {
  Result result = test::MadeUpResult(600, 500, 1, 2);
  for (Region& region : result.regions) region.track_id = region.id;
  result.summary.warnings.clear();
  return result;
}

// Breaks off its first answer after one part.
struct FlakyService : v1::PartitionService::Service {
  grpc::Status Disparity(grpc::ServerContext* /*context*/, const v1::DisparityRequest* /*request*/,
                         grpc::ServerWriter<v1::DisparityResponse>* writer) override {
    const bool first = ++calls == 1;
    v1::DisparityResponse response;
    response.mutable_progress()->set_fraction(first ? 0.9 : 0.1);
    writer->Write(response);
    for (ResultSplitter parts(test::MadeUpResult(600, 500, 1, 2), AllRasters()); !parts.done();) {
      *response.mutable_result() = parts.Next();
      writer->Write(response);
      if (first) return {grpc::StatusCode::UNAVAILABLE, "gone"};
    }
    return grpc::Status::OK;
  }

  // Breaks off in the middle of step 0 at first, then in that of step 1, and so on.
  grpc::Status FlowSequence(grpc::ServerContext* /*context*/,
                            grpc::ServerReaderWriter<v1::FlowSequenceResponse,
                                                     v1::FlowSequenceRequest>* stream) override {
    const int bad_step = calls++;
    v1::FlowSequenceRequest request;
    EXPECT_TRUE(stream->Read(&request) && request.has_options());
    v1::FlowSequenceResponse response;
    for (int step = 0; stream->Read(&request); ++step) {
      for (ResultSplitter parts(TrackedResult(), AllRasters()); !parts.done();) {
        *response.mutable_result() = parts.Next();
        stream->Write(response);
        if (step == bad_step) return {grpc::StatusCode::UNAVAILABLE, "gone"};
      }
    }
    return grpc::Status::OK;
  }

  std::atomic<int> calls = 0;
};

struct FlakyServer {
  FlakyService service;
  int port = 0;
  std::unique_ptr<grpc::Server> server =
      grpc::ServerBuilder()
          .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
          .RegisterService(&service)
          .BuildAndStart();
  Client client = Client::Connect("127.0.0.1:" + std::to_string(port));
};

TEST(Retry, NeverMixesThePartsOrTheProgressOfTwoAttempts) {
  FlakyServer flaky;
  double fraction = 0;
  const auto note = [&](const Progress& progress) { fraction = progress.fraction; };
  const Result result = test::Ok(flaky.client.Disparity({}, {.on_progress = note}));
  EXPECT_EQ(flaky.service.calls, 2);
  EXPECT_TRUE(result.field == test::MadeUpResult(600, 500, 1, 2).field);
  EXPECT_EQ(fraction, 0.9);
}

TEST(Retry, ResumesASequenceWithNewTracksAndSaysSo) {
  FlakyServer flaky;
  int frames = 0;
  std::vector<int64_t> tracks;
  std::vector<size_t> warnings;
  const auto next_frame = [&] { return ++frames <= 5 ? std::optional(Frame{}) : std::nullopt; };
  const auto on_step = [&](const Result& step) {
    EXPECT_TRUE(step.field == TrackedResult().field);
    tracks.push_back(step.regions[0].track_id.value_or(-1));
    warnings.push_back(std::ranges::count(step.summary.warnings, "STREAM_RESUMED", &Warning::code));
    return absl::OkStatus();
  };
  EXPECT_TRUE(flaky.client.FlowSequence({next_frame, on_step}).ok());
  EXPECT_EQ(flaky.service.calls, 4);
  const int64_t count = std::ssize(TrackedResult().regions);
  EXPECT_EQ(tracks, (std::vector<int64_t>{0, count, count, 2 * count}));
  EXPECT_EQ(warnings, (std::vector<size_t>{0, 1, 0, 1}));
}

TEST(Retry, FindsAServerAsSoonAsItIsBackOnItsPort) {
  auto server = test::Ok(Server::Start({.listen = "127.0.0.1:0"}));
  const std::string address = "127.0.0.1:" + std::to_string(server->port());
  const Client client = Client::Connect(address, {.max_attempts = 1});
  const std::string png = EncodePng(Raster<uint8_t>(32, 32, 9));
  const CallControl control = {.timeout = test::kPatience};
  int frames = 0;
  const SequenceRequest clip = {
      [&] { return ++frames <= 2 ? std::optional(Frame{{png}}) : std::nullopt; },
      [](const Result&) { return absl::OkStatus(); }};
  const std::function<absl::Status()> calls[] = {
      [&] { return client.Flow({{png}, {png}}, control).status(); },
      [&] { return client.GetServerInfo(control).status(); },
      [&] { return client.CheckHealth(control); },
      [&] {
        frames = 0;
        return client.FlowSequence(clip, control);
      }};
  for (const auto& call : calls) {
    server.reset();
    for (int i = 0; i < 3; ++i) EXPECT_TRUE(absl::IsUnavailable(call()));
    server = test::Ok(Server::Start({.listen = address}));
    EXPECT_EQ(call(), absl::OkStatus());
  }
}

TEST(Retry, NamesAProxysLimitAndDoesNotTryAgain) {
  const FlakyServer proxy;  // It has gRPC's default limits.
  const std::string large(3 << 20, ' ');
  const absl::Status status =
      proxy.client.Disparity({{large}, {large}}, {.timeout = test::kPatience}).status();
  EXPECT_TRUE(absl::IsInvalidArgument(status));
  EXPECT_THAT(status, test::IsError("REQUEST_TOO_LARGE",
                                    "a proxy before the server refuses messages over 4 MiB"));
}

}  // namespace
}  // namespace facet
