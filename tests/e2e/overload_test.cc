// facet-server under more load than it can take, and over many calls.

#include <atomic>
#include <chrono>
#include <cmath>
#include <iostream>
#include <latch>
#include <string>
#include <thread>
#include <vector>

#include "facet/client.h"
#include "tests/e2e/programs.h"
#include "tests/support/sanitizer.h"

namespace facet::test {
namespace {

template <typename Body>
void InParallel(int threads, Body body) {
  std::vector<std::jthread> running;
  running.reserve(threads);
  for (int i = 0; i < threads; ++i) running.emplace_back(body, i);
}

std::string RawRgb(const Image& image) {
  std::string bytes;
  for (size_t i = 0; i < image.channels[0].size(); ++i) {
    for (const Raster<float>& channel : image.channels)
      bytes += static_cast<char>(std::lround(255 * channel[i]));
  }
  return bytes;
}

TEST(Overload, FortyLargeCallsGetAResultOrARefusalWithinTheMemoryLimit) {
  if (UnderSanitizer()) GTEST_SKIP();
  constexpr int kCallers = 40;
  const RenderedPair pair = RenderStereo(DemoScene(1400, 1000));
  const std::string left = RawRgb(pair.first);
  const std::string right = RawRgb(pair.second);
  const Request request = {{left, ImageView::Format::kRgb8, 1400, 1000},
                           {right, ImageView::Format::kRgb8, 1400, 1000}};
  const Result expected = Ok(Ok(Client::Embed()).Disparity(request));

  const ServerProcess server({"--workers=2", "--queue=4", "--memory-limit=1GiB"});
  std::latch start(kCallers);
  std::atomic<int> served = 0;
  InParallel(kCallers, [&](int /*caller*/) {
    const Client client = Client::Connect(server.address, {.max_attempts = 1});
    start.arrive_and_wait();
    const absl::StatusOr<Result> result = client.Disparity(request);
    served += result.ok() ? 1 : 0;
    EXPECT_TRUE(result.ok() ? result->field == expected.field
                            : ReasonOf(result.status()) == "QUEUE_FULL")
        << result.status();
  });
  EXPECT_GE(served, 6);
  EXPECT_LT(served, kCallers);
  EXPECT_LT(StatusOf(server, "VmHWM:"), 1 << 20);
  std::cout << served << " served; peak " << (StatusOf(server, "VmHWM:") >> 10) << " MiB\n";
}

TEST(Overload, TwoThousandMixedCallsLeaveMemoryAndThreadsFlat) {
  if (UnderSanitizer()) GTEST_SKIP();
  const RenderedPair pair = RenderStereo(DemoScene(96, 72));
  const std::string left = EncodePng(pair.first);
  const std::string right = EncodePng(pair.second);
  ServerProcess server({"--workers=2"});
  const Client client = Client::Connect(server.address, {.max_attempts = 1});

  const auto call = [&](int kind) {
    std::stop_source stop;
    CallControl control = {.stop = stop.get_token()};
    Request request = {{left}, {right}};
    if (kind == 1) request.second.bytes.remove_suffix(100);
    if (kind == 2) request.options.lambda = -1;
    if (kind >= 3)
      request.options = {.preset = Preset::kPaper, .max_disparity = 8, .iterations = 10000};
    if (kind == 3) control.on_progress = [&](const Progress&) { stop.request_stop(); };
    if (kind == 4) control.timeout = std::chrono::milliseconds(5);
    using enum absl::StatusCode;
    constexpr absl::StatusCode kExpected[] = {kOk, kInvalidArgument, kInvalidArgument, kCancelled,
                                              kDeadlineExceeded};
    const absl::Status status = client.Disparity(request, control).status();
    EXPECT_EQ(status.code(), kExpected[kind]) << status;
  };
  const auto run = [&](int count) {
    // In batches, so that the log's pipe never fills.
    for (int done = 0; done < count; done += 100) {
      InParallel(4, [&](int caller) {
        for (int i = 0; i < 25; ++i) call((caller + i) % 5);
      });
      server.SkipLog();
    }
  };

  run(500);
  const int64_t memory = StatusOf(server, "VmRSS:");
  const int64_t threads = StatusOf(server, "Threads:");
  run(2000);
  EXPECT_LT(StatusOf(server, "VmRSS:"), memory + (8 << 10));
  EXPECT_LE(StatusOf(server, "Threads:"), threads + 4);  // gRPC starts and ends a few by itself.
  std::cout << memory << " to " << StatusOf(server, "VmRSS:") << " KiB; " << threads << " to "
            << StatusOf(server, "Threads:") << " threads\n";
}

}  // namespace
}  // namespace facet::test
