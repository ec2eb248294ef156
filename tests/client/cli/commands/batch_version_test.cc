#include <atomic>
#include <memory>
#include <string>

#include "client/cli/commands/flags.h"
#include "core/io/file.h"
#include "facet/v1/partition_service.grpc.pb.h"
#include "gmock/gmock.h"
#include "grpcpp/security/server_credentials.h"
#include "grpcpp/server.h"
#include "grpcpp/server_builder.h"
#include "proto/convert/result.h"
#include "tests/core/io/scratch_dir.h"
#include "tests/server/fakes.h"
#include "tests/support/status.h"

namespace facet {
namespace {

// Is unavailable for the first try, upgraded after its second answer about itself, and built again
// after its third. Only its fourth result names a version, which is that of a newer replica.
struct UpgradedService : v1::PartitionService::Service {
  grpc::Status GetServerInfo(grpc::ServerContext* /*context*/,
                             const v1::GetServerInfoRequest* /*request*/,
                             v1::GetServerInfoResponse* response) override {
    if (++questions == 1) return {grpc::StatusCode::UNAVAILABLE, "starting"};
    response->set_version(questions <= 3 ? "7.0.0" : "8.0.0");
    response->set_build(questions <= 4 ? "abc" : "abd");
    return grpc::Status::OK;
  }

  grpc::Status Disparity(grpc::ServerContext* /*context*/, const v1::DisparityRequest* /*request*/,
                         grpc::ServerWriter<v1::DisparityResponse>* writer) override {
    ++solves;
    v1::DisparityResponse response;
    Result result = test::MadeUpResult(60, 50, 1, 2);
    result.summary.version = solves < 4 ? "" : "9.0.0";
    for (ResultSplitter parts(result, AllRasters()); !parts.done();) {
      *response.mutable_result() = parts.Next();
      writer->Write(response);
    }
    return grpc::Status::OK;
  }

  std::atomic<int> questions = 0;
  std::atomic<int> solves = 0;
};

TEST(BatchRecord, HoldsTheVersionAndBuildOfTheServer) {
  UpgradedService service;
  int port = 0;
  const std::unique_ptr<grpc::Server> server =
      grpc::ServerBuilder()
          .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
          .RegisterService(&service)
          .BuildAndStart();
  const test::ScratchDir dir;
  const auto grey = [](char level) { return "P5 60 50 255\n" + std::string(3000, level); };
  dir.Write("image", grey('a'));
  dir.Write("list.csv", "disparity,image,image,a");
  const auto run = [&] {
    CLI::App app;
    const Command batch = DeclareBatch(app);
    const std::string list = dir / "list.csv";
    const std::string out = dir / "out";
    const std::string address = "127.0.0.1:" + std::to_string(port);
    const char* words[] = {"batch", list.c_str(), "-qo", out.c_str(), "--server", address.c_str()};
    app.parse(std::size(words), words);
    return batch({});
  };

  for (const int solves : {1, 1, 2, 3}) {
    ASSERT_EQ(run(), absl::OkStatus());
    EXPECT_EQ(service.solves, solves);
  }
  EXPECT_THAT(test::Ok(ReadFile(dir / "out/a/.facet-batch")), testing::StartsWith("8.0.0 abd "));

  dir.Write("image", grey('b'));
  ASSERT_EQ(run(), absl::OkStatus());
  EXPECT_THAT(test::Ok(ReadFile(dir / "out/a/.facet-batch")), testing::StartsWith("9.0.0 "));
}

}  // namespace
}  // namespace facet
