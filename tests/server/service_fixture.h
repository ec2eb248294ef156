// A server with small limits, and a stock gRPC client to call it.

#ifndef FACET_TESTS_SERVER_SERVICE_FIXTURE_H_
#define FACET_TESTS_SERVER_SERVICE_FIXTURE_H_

#include <chrono>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "core/io/codecs/encode.h"
#include "facet/v1/partition_service.grpc.pb.h"
#include "gmock/gmock.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/security/credentials.h"
#include "server/server.h"
#include "tests/server/fakes.h"
#include "tests/support/await.h"
#include "tests/support/status.h"

namespace facet::test {

using Stub = v1::PartitionService::Stub;

inline std::string Png(int width, int height) {
  return EncodePng(Raster<uint8_t>(width, height, 9));
}

inline v1::DisparityRequest GoodRequest() {
  v1::DisparityRequest request;
  request.mutable_left()->set_encoded(Png(8, 6));
  request.mutable_right()->set_encoded(Png(8, 6));
  request.mutable_options()->set_max_disparity(3);
  return request;
}

struct PatientContext : grpc::ClientContext {
  PatientContext() { set_deadline(std::chrono::system_clock::now() + kPatience); }
};

struct Call {
  explicit Call(Stub& stub, const v1::DisparityRequest& request = GoodRequest(),
                std::chrono::milliseconds timeout = kPatience) {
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
  void Start(Solver solver, std::chrono::milliseconds idle_timeout = std::chrono::hours(1)) {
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
    // Most of this process is the tests and their clients.
    options_.resident_bytes = [] { return 0; };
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
    Await([&] {
      const std::lock_guard lock(mutex_);
      return index < records_.size();
    });
    const std::lock_guard lock(mutex_);
    return records_[index];
  }

  ServerOptions options_ = {
      .limits = {
          .workers = 1, .threads = 2, .queue = 1, .max_pixels = 100, .max_request_bytes = 10'000}};
  std::mutex mutex_;
  std::vector<CallRecord> records_;
  StalledSolver stalled_;
  std::unique_ptr<Server> server_;
  std::shared_ptr<grpc::Channel> channel_;
  std::unique_ptr<Stub> stub_;
};

}  // namespace facet::test

#endif  // FACET_TESTS_SERVER_SERVICE_FIXTURE_H_
