#include "server/jobs/solve_job.h"

#include <climits>
#include <string>
#include <utility>

#include "gmock/gmock.h"
#include "server/server.h"
#include "tests/server/service_fixture.h"
#include "tests/server/string_upload.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using test::IsError;
using test::Png;

absl::Status AcceptSquares(Job& job, int side) {
  v1::DisparityRequest request;
  request.mutable_left()->set_encoded(Png(side, side));
  request.mutable_right()->set_encoded(Png(side, side));
  test::StringUpload upload(request.SerializeAsString());
  return job.Accept(upload);
}

TEST(Job, ThatCanNeverFitInMemoryIsBadInput) {
  const auto accept = [](int64_t memory_limit) {
    const ServerOptions options = {.limits = {.threads = 2, .memory_limit = memory_limit}};
    return AcceptSquares(*NewJob("Disparity", options), 1000);
  };
  EXPECT_TRUE(accept(1 << 30).ok());
  EXPECT_TRUE(absl::IsInvalidArgument(accept(1 << 28)));
  EXPECT_THAT(accept(1 << 28), IsError("MEMORY_LIMIT", "--memory-limit"));
}

TEST(Job, StopsInTheMiddleOfDecoding) {
  const ServerOptions options = {.solver = [](auto&&...) { return absl::InternalError("solved"); }};
  int polls = 0;
  const auto run = [&](int most_polls) {
    const auto job = NewJob("Disparity", options);
    EXPECT_TRUE(AcceptSquares(*job, 500).ok());
    return job->Run({1, [&](const Progress&) { return ++polls < most_polls; }}).status();
  };
  EXPECT_TRUE(absl::IsInternal(run(INT_MAX)));
  const int all_polls = std::exchange(polls, 0);
  EXPECT_TRUE(absl::IsCancelled(run(3)));
  EXPECT_LT(polls, all_polls / 2);
}

}  // namespace
}  // namespace facet
