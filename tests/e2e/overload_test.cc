// facet-server under more load than it can take, and over many calls.

#include <atomic>
#include <chrono>
#include <cmath>
#include <iostream>
#include <latch>
#include <mutex>
#include <optional>
#include <semaphore>
#include <string>
#include <thread>
#include <vector>

#include "core/pipeline/memory_estimate.h"
#include "facet/client.h"
#include "tests/e2e/programs.h"
#include "tests/support/await.h"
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

// A solve with these goes on for far longer than any test.
const Options kEndless = {
    .preset = Preset::kPaper, .max_disparity = 8, .iterations = 10000, .sigma = 1.0001};

TEST(Overload, FortyLargeCallsGetAResultOrARefusalWithinTheMemoryLimit) {
  if (UnderSanitizer()) GTEST_SKIP();
  constexpr int kCallers = 40;
  const RenderedPair pair = RenderStereo(DemoScene(1400, 1000));
  const std::string left = RawRgb(pair.first);
  const std::string right = RawRgb(pair.second);
  const Request request = {{left, ImageView::Format::kRgb8, 1400, 1000},
                           {right, ImageView::Format::kRgb8, 1400, 1000}};
  const Result expected = Ok(Ok(Client::Embed()).Disparity(request));

  const ServerProcess server({"--workers=2", "--queue=6", "--memory-limit=1GiB"});
  // Both workers are held until all who find no place have been refused.
  const std::string small = EncodePng(RenderStereo(DemoScene(640, 480)).first);
  std::stop_source release;
  std::atomic<int> held = 0;
  const auto hold = [&] {
    std::once_flag began;
    const CallControl control = {
        .timeout = kPatience, .stop = release.get_token(), .on_progress = [&](const Progress&) {
          std::call_once(began, [&] { ++held; });
        }};
    const Client client = Client::Connect(server.address, {.max_attempts = 1});
    EXPECT_TRUE(
        absl::IsCancelled(client.Disparity({{small}, {small}, kEndless}, control).status()));
  };
  const std::jthread holders[] = {std::jthread(hold), std::jthread(hold)};
  Await([&] { return held == 2; });

  std::atomic<int> refused = 0;
  std::atomic<int> served = 0;
  InParallel(kCallers, [&](int /*caller*/) {
    const Client client = Client::Connect(server.address, {.max_attempts = 1});
    const absl::StatusOr<Result> result = client.Disparity(request, {.timeout = kPatience});
    served += result.ok() ? 1 : 0;
    if (!result.ok() && ++refused == kCallers - 6) release.request_stop();
    EXPECT_TRUE(result.ok() ? result->field == expected.field
                            : ReasonOf(result.status()) == "QUEUE_FULL")
        << result.status();
  });
  EXPECT_EQ(served, 6);
  EXPECT_LT(StatusOf(server, "VmHWM:"), 1 << 20);
  std::cout << served << " served; peak " << (StatusOf(server, "VmHWM:") >> 10) << " MiB\n";
}

// Sends two frames, waits for `resume`, and sends a third.
absl::Status PausedSequence(const Client& client, std::string_view frame, std::latch& open,
                            const std::latch& resume) {
  int sent = 0;
  const auto next_frame = [&]() -> std::optional<Frame> {
    if (sent == 2) {
      open.count_down();
      Await([&] { return resume.try_wait(); });
    }
    return sent++ < 3 ? std::optional(Frame{{frame}}) : std::nullopt;
  };
  absl::Status status = client.FlowSequence(
      {next_frame, [](const Result&) { return absl::OkStatus(); }}, {.timeout = kPatience});
  if (sent <= 2) open.count_down();
  return status;
}

TEST(Overload, AFloodOfUploadsEndsNoOpenSequenceAndStaysWithinTheMemoryLimit) {
  if (UnderSanitizer()) GTEST_SKIP();
  constexpr int kSequences = 4;
  constexpr int kUploads = 16;
  const std::string frame = EncodePng(RenderStereo(DemoScene(96, 72)).first);
  // Two small views with very wide padding: 47 MiB, and 752 MiB for all callers.
  const std::string padded(47 << 19, '\0');
  const ImageView view = {padded, ImageView::Format::kGray8, 32, 32, std::ssize(padded) / 32};
  const Request request = {view, view};
  const ServerProcess server({"--workers=2", "--memory-limit=512MiB"});
  // One connection for all, as behind a proxy.
  const Client client = Client::Connect(server.address, {.max_attempts = 1});

  std::latch open(kSequences);
  std::latch flood_over(1);
  const std::jthread sequences([&] {
    InParallel(kSequences, [&](int /*caller*/) {
      EXPECT_EQ(PausedSequence(client, frame, open, flood_over), absl::OkStatus());
    });
  });
  Await([&] { return open.try_wait(); });
  std::latch start(kUploads);
  std::atomic<int> served = 0;
  InParallel(kUploads, [&](int /*caller*/) {
    start.count_down();
    Await([&] { return start.try_wait(); });
    const absl::Status status = client.Disparity(request, {.timeout = kPatience}).status();
    served += status.ok() ? 1 : 0;
    EXPECT_TRUE(status.ok() || ReasonOf(status) == "MEMORY_FULL") << status;
  });
  // How many got through is up to the threads, but one that comes back must.
  const Client patient = Client::Connect(server.address, {.max_attempts = 100});
  EXPECT_EQ(patient.Disparity(request, {.timeout = kPatience}).status(), absl::OkStatus());
  flood_over.count_down();
  EXPECT_LT(StatusOf(server, "VmHWM:"), 512 << 10);
  std::cout << served << " served; peak " << (StatusOf(server, "VmHWM:") >> 10) << " MiB\n";
}

TEST(Overload, ASmallCallPassesALargeOneThatWaitsForMemory) {
  if (UnderSanitizer()) GTEST_SKIP();
  const std::string wide = EncodePng(RenderStereo(DemoScene(1000, 750)).first);
  const std::string tiny = EncodePng(RenderStereo(DemoScene(96, 72)).first);
  Request endless = {{wide}, {wide}, kEndless};
  endless.options.max_disparity = 64;
  // Solves get three quarters of the limit, less 64 MiB: room for one and a half large calls.
  const int64_t large = EstimatePeakBytes(Problem::kDisparity, 1000, 750, endless.options, 1);
  const int64_t limit = (large * 3 / 2 + (64 << 20)) * 4 / 3;
  const ServerProcess server(
      {"--workers=4", "--threads=1", "--memory-limit=" + std::to_string(limit)});
  const Client client = Client::Connect(server.address, {.max_attempts = 1});

  std::counting_semaphore<> queued(0);
  const auto call_large = [&](const std::stop_token& stop) {
    const CallControl control = {
        .timeout = kPatience, .stop = stop, .on_queued = [&](int) { queued.release(); }};
    const absl::Status status = client.Disparity(endless, control).status();
    EXPECT_TRUE(absl::IsCancelled(status)) << status;
  };
  const std::jthread first(call_large);
  const std::jthread second(call_large);
  ASSERT_TRUE(queued.try_acquire_for(kPatience));
  std::stop_source stop;
  const CallControl never_wait = {.timeout = kPatience,
                                  .stop = stop.get_token(),
                                  .on_queued = [&](int) { stop.request_stop(); }};
  EXPECT_EQ(client.Disparity({{tiny}, {tiny}}, never_wait).status(), absl::OkStatus());
}

TEST(Overload, TwoThousandMixedCallsLeaveMemoryAndThreadsFlat) {
  if (UnderSanitizer()) GTEST_SKIP();
  const RenderedPair pair = RenderStereo(DemoScene(96, 72));
  const std::string left = EncodePng(pair.first);
  const std::string right = EncodePng(pair.second);
  // Calls that were given up keep their places until the server has noticed.
  ServerProcess server({"--workers=2", "--queue=100"});
  const Client client = Client::Connect(server.address, {.max_attempts = 1});

  const auto call = [&](int kind) {
    std::stop_source stop;
    CallControl control = {.timeout = kPatience, .stop = stop.get_token()};
    Request request = {{left}, {right}};
    if (kind == 1) request.second.bytes.remove_suffix(100);
    if (kind == 2) request.options.lambda = -1;
    if (kind >= 3) request.options = kEndless;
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
  // The last calls may still be winding down, and gRPC starts and ends a few threads by itself.
  Await([&] { return StatusOf(server, "VmRSS:") < memory + (8 << 10); });
  Await([&] { return StatusOf(server, "Threads:") <= threads + 4; });
  std::cout << memory << " to " << StatusOf(server, "VmRSS:") << " KiB; " << threads << " to "
            << StatusOf(server, "Threads:") << " threads\n";
}

}  // namespace
}  // namespace facet::test
