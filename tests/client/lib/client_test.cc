#include "facet/client.h"

#include <algorithm>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "core/base/build_id.h"
#include "core/base/machine.h"
#include "core/base/simd.h"
#include "core/eval/synthetic/scene.h"
#include "core/io/codecs/encode.h"
#include "core/io/decode.h"
#include "core/pipeline/option_table.h"
#include "facet/sequence.h"
#include "facet/version.h"
#include "gmock/gmock.h"
#include "server/access/loopback.h"
#include "server/server.h"
#include "tests/server/fakes.h"
#include "tests/support/address_space_limit.h"
#include "tests/support/await.h"
#include "tests/support/sanitizer.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using test::Await;
using test::IsError;
using test::Ok;

// A server on loopback, and a client of it.
struct Remote {
  explicit Remote(const ServerLimits& limits = {}, Solver solver = {})
      : server(Ok(Server::Start({"127.0.0.1:0", limits, std::move(solver)}))),
        client(Client::Connect("127.0.0.1:" + std::to_string(server->port()))) {}

  std::unique_ptr<Server> server;
  Client client;
};

Request TinyRequest() {
  const ImageView image = {"abcd", ImageView::Format::kGray8, 2, 2};
  return {image, image, {.max_disparity = 1}};
}

class ClientSolves : public ::testing::TestWithParam<Problem> {
 protected:
  Result Solve(const Client& client, const CallControl& control = {}) const {
    return Ok(flow_ ? client.Flow(request_, control) : client.Disparity(request_, control));
  }

  const bool flow_ = GetParam() == Problem::kFlow;
  const Scene scene_ = DemoScene(96, 72);
  const RenderedPair pair_ = flow_ ? RenderFlow(scene_) : RenderStereo(scene_);
  const std::string first_ = EncodePng(pair_.first);
  const std::string second_ = EncodePng(pair_.second);
  Request request_ = {
      {first_}, {second_}, flow_ ? Options{.max_motion = 4} : Options{.max_disparity = 12}};
};

void ExpectSame(const Result& a, const Result& b) {
  EXPECT_TRUE(a.field == b.field);
  EXPECT_TRUE(a.labels == b.labels);
  EXPECT_TRUE(a.confidence == b.confidence);
  EXPECT_TRUE(a.occlusion == b.occlusion);
  EXPECT_TRUE(a.regions == b.regions);
  EXPECT_EQ(a.summary.energy, b.summary.energy);
  EXPECT_EQ(a.summary.options, b.summary.options);
}

TEST_P(ClientSolves, LikeTheCoreEmbeddedOrRemoteOnAnyThreadCount) {
  const Inputs inputs = {Ok(DecodeImage(first_)), Ok(DecodeImage(second_))};
  const Result expected = Ok(test::SolveWithCore(GetParam(), inputs, request_.options, {}));
  for (const int threads : {1, 2}) {
    ExpectSame(Solve(Ok(Client::Embed({threads}))), expected);
    ExpectSame(Solve(Remote({.threads = threads}).client), expected);
  }
}

TEST_P(ClientSolves, FromTheCallersInitialField) {
  const std::string initial = flow_ ? EncodeFlo(pair_.truth) : EncodePfm(pair_.truth[0]);
  request_.initial = initial;
  const Inputs inputs = {Ok(DecodeImage(first_)), Ok(DecodeImage(second_)), pair_.truth};
  ExpectSame(Solve(Ok(Client::Embed())),
             Ok(test::SolveWithCore(GetParam(), inputs, request_.options, {})));
}

TEST_P(ClientSolves, WithProgressThatNeverFalls) {
  std::vector<double> fractions;
  Solve(Remote().client,
        {.on_progress = [&](const Progress& progress) { fractions.push_back(progress.fraction); }});
  ASSERT_FALSE(fractions.empty());
  EXPECT_TRUE(std::ranges::is_sorted(fractions));
  EXPECT_GT(fractions.back(), 0.5);
}

TEST_P(ClientSolves, WithOnlyTheChosenRasters) {
  request_.rasters = {.field = false, .occlusion = false};
  const Result result = Solve(Ok(Client::Embed()));
  EXPECT_TRUE(result.field.empty() && result.occlusion.empty());
  EXPECT_FALSE(result.labels.empty() || result.confidence.empty() || result.regions.empty());
}

INSTANTIATE_TEST_SUITE_P(, ClientSolves, ::testing::Values(Problem::kDisparity, Problem::kFlow),
                         [](const auto& problem) { return NameOf(problem.param); });

// Feeds its files one at a time, and keeps the steps.
struct Feed {
  explicit Feed(int count) {
    for (int time = 0; time < count; ++time)
      files.push_back(EncodePng(RenderFlow(DemoScene(64, 48), time).first));
  }

  std::vector<std::string> files;
  size_t sent = 0;
  std::vector<Result> steps;
  SequenceRequest request = {
      .next_frame = [this]() -> std::optional<Frame> {
        EXPECT_EQ(steps.size(), std::max<size_t>(sent, 1) - 1) << "a step waits for a later frame";
        return sent < files.size() ? std::optional(Frame{{files[sent++]}}) : std::nullopt;
      },
      .on_step =
          [this](Result step) {
            steps.push_back(std::move(step));
            return absl::OkStatus();
          },
      .options = {.regions = 4}};
};

TEST(Client, EmbedsOneThreadForEachCpuWhenAskedForZero) {
  const Client client = Ok(Client::Embed({.threads = 0}));
  ASSERT_EQ(Ok(client.GetServerInfo()).threads, AvailableCpus());
  EXPECT_EQ(Ok(client.GetServerInfo()).workers, 1);
}

TEST(Client, RefusesToEmbedWithSenselessOptions) {
  EXPECT_THAT(Client::Embed({.threads = -1}).status(), IsError("OPTION_INVALID", "`threads`"));
  EXPECT_THAT(Client::Embed({.max_pixels = 0}).status(), IsError("OPTION_INVALID", "`max_pixels`"));
  EXPECT_THAT(Client::Embed({.calls = 0}).status(), IsError("OPTION_INVALID", "`calls`"));
}

TEST(Client, FailsToEmbedWhereThreadsCannotBeMade) {
  if (test::UnderSanitizer()) GTEST_SKIP();
  const test::AddressSpaceLimit limit(500 << 20);
  EXPECT_THAT(Client::Embed({.threads = 1000, .calls = 1000}).status(),
              IsError("THREADS_UNAVAILABLE", "ulimit"));
}

TEST(Client, FollowsAClipLikeTheCoreEmbeddedOrRemote) {
  const Remote remote;
  for (const Client& client : {remote.client, Ok(Client::Embed({.threads = 1}))}) {
    Feed feed(4);
    ASSERT_TRUE(client.FlowSequence(feed.request).ok());
    ASSERT_EQ(feed.steps.size(), 3);
    FlowSequence core(feed.request.options);
    for (size_t frame = 0; frame < feed.files.size(); ++frame) {
      const std::optional<Result> expected = Ok(core.Add(Ok(DecodeImage(feed.files[frame]))));
      if (expected) ExpectSame(feed.steps[frame - 1], *expected);
    }
  }
}

TEST(Client, EndsASequenceWithTheErrorOfEitherSide) {
  const Remote remote;
  for (const Client& client : {remote.client, Ok(Client::Embed())}) {
    for (const int count : {0, 1})
      EXPECT_THAT(client.FlowSequence(Feed(count).request), IsError("TOO_FEW_FRAMES", ""));
    for (const int bad : {0, 2}) {
      Feed feed(3);
      feed.files[bad] = "no image";
      EXPECT_THAT(client.FlowSequence(feed.request),
                  IsError("UNSUPPORTED_FORMAT", "`frame " + std::to_string(bad)));
    }
    Feed feed(3);
    feed.request.on_step = [](const Result&) { return absl::DataLossError("disk full"); };
    EXPECT_TRUE(absl::IsDataLoss(client.FlowSequence(feed.request)));
    EXPECT_EQ(feed.sent, 2);

    std::stop_source stop;
    EXPECT_TRUE(absl::IsCancelled(client.FlowSequence(
        Feed(3).request,
        {.stop = stop.get_token(), .on_progress = [&](const Progress&) { stop.request_stop(); }})));
  }
  Await([&] { return remote.server->load().open_sequences == 0; });
}

TEST(Client, ASequenceHearsOfTheQueueBeforeItsFirstFrameIsIn) {
  test::StalledSolver stalled;
  const Remote remote({.workers = 1}, stalled.AsSolver());
  const std::jthread running([&] { Ok(remote.client.Disparity(TinyRequest())); });
  stalled.AwaitStarts(1);
  const CallControl control = {.on_queued = [&](int) { stalled.released = true; }};
  EXPECT_TRUE(remote.client.FlowSequence(Feed(2).request, control).ok());
}

TEST(Client, EveryRawFormatArrivesAsItsLayout) {
  Image received;
  const Remote remote({}, [&](Problem, const Inputs& inputs, auto&&...) {
    received = inputs.first;
    return test::MadeUpResult(1, 2, 1, 1);
  });
  using Format = ImageView::Format;
  for (const auto& [format, layout] :
       {std::pair(Format::kGray8, PixelLayout::kGray8),
        std::pair(Format::kGray16, PixelLayout::kGray16),
        std::pair(Format::kGrayFloat, PixelLayout::kGrayFloat),
        std::pair(Format::kRgb8, PixelLayout::kRgb8), std::pair(Format::kBgr8, PixelLayout::kBgr8),
        std::pair(Format::kRgba8, PixelLayout::kRgba8),
        std::pair(Format::kBgra8, PixelLayout::kBgra8)}) {
    const ImageView image = {"0123456789abcdef", format, 2, 2, 8};
    Ok(remote.client.Disparity({image, image, {.max_disparity = 1}}));
    EXPECT_EQ(received.channels, Ok(DecodeRawPixels({image.bytes, 2, 2, 8, layout})).channels);
  }
}

TEST(Client, ReportsItsPlaceInTheQueueAndObeysItsStopToken) {
  test::StalledSolver stalled;
  const Remote remote({.workers = 1}, stalled.AsSolver());
  std::jthread running([&](const std::stop_token& stop) {
    EXPECT_TRUE(absl::IsCancelled(remote.client.Disparity(TinyRequest(), {.stop = stop}).status()));
  });
  stalled.AwaitStarts(1);

  std::stop_source source;
  const auto give_up = [&](int position) {
    EXPECT_EQ(position, 1);
    source.request_stop();
  };
  const CallControl control = {.stop = source.get_token(), .on_queued = give_up};
  EXPECT_TRUE(absl::IsCancelled(remote.client.Disparity(TinyRequest(), control).status()));
  running.request_stop();
  Await([&] { return stalled.cancellations.try_acquire(); });
}

TEST(Client, GivesUpAtItsTimeout) {
  test::StalledSolver stalled;
  const Remote remote({}, stalled.AsSolver());
  const CallControl control = {.timeout = std::chrono::milliseconds(20)};
  EXPECT_TRUE(absl::IsDeadlineExceeded(remote.client.Disparity(TinyRequest(), control).status()));
}

TEST(Client, ARequestThatTheTransportRefusesIsBadInputNotAFullServer) {
  const std::string large(10'000, ' ');
  const absl::Status status =
      Remote({.max_request_bytes = 1000}).client.Flow({{large}, {large}}).status();
  EXPECT_TRUE(absl::IsInvalidArgument(status));
  EXPECT_THAT(status, IsError("REQUEST_TOO_LARGE", ""));
}

TEST(Client, RefusesToSendATokenInPlainTextBeyondThisMachine) {
  // gRPC cannot parse this address, so not even a broken guard would connect.
  const std::string address = "ipv4:elsewhere";
  const Client client = Client::Connect(address, {.token = "secret"});
  const SequenceRequest clip = {[] { return std::optional(Frame{}); }};
  for (const absl::Status& status : {client.Disparity({}).status(), client.FlowSequence(clip),
                                     client.GetServerInfo().status(), client.CheckHealth()}) {
    EXPECT_THAT(status, IsError("TOKEN_WITHOUT_TLS", "insecure"));
  }
  for (const ConnectOptions& allowed :
       {ConnectOptions{}, {.tls = true, .token = "secret"}, {.token = "secret", .insecure = true}})
    EXPECT_EQ(ReasonOf(Client::Connect(address, allowed).CheckHealth()), "");
}

TEST(IsLoopback, KnowsEachFormOfAddress) {
  for (const char* address :
       {"localhost", "LocalHost:1", "127.0.0.1:50051", "127.9.8.7", "::1", "[::1]",
        "[0:0:0:0:0:0:0:1]:1", "[::ffff:127.0.0.1]:1", "dns:localhost:1", "dns:///127.0.0.1:1",
        "ipv4:127.0.0.1:1,127.0.0.2:2", "ipv6:[::1]:1,[::1]:2", "unix:socket", "unix:///run/socket",
        "unix-abstract:name"})
    EXPECT_TRUE(IsLoopback(address)) << address;
  for (const char* address :
       {"", "example.com:1", "localhost.example.com:1", "127.0.0.1.example.com:1", "0.0.0.0:1",
        "[::]:1", "::1:1", "192.0.2.1:1", "[::ffff:192.0.2.1]:1", "localhost:1@example.com",
        "dns:///example.com:1", "dns://192.0.2.1/localhost:1", "dns://localhost/example.com",
        "ipv4:127.0.0.1:1,192.0.2.1:1", "ipv6:[2001:db8::1]:1,[::1]:1", "xds:///localhost",
        "unix.example.com:1"})
    EXPECT_FALSE(IsLoopback(address)) << address;
}

TEST(Client, DescribesTheServer) {
  const ServerInfo info = Ok(Remote({3, 4, 5, 600, 7000, 1 << 30}).client.GetServerInfo());
  EXPECT_THAT(info, ::testing::FieldsAre(Version(), SimdTarget(),
                                         ::testing::UnorderedElementsAreArray(PresetNames()), 3, 4,
                                         5, 600, 7000, 1 << 30, BuildId()));
}

TEST(Client, AServerIsHealthyUntilItShutsDown) {
  const Remote remote;
  EXPECT_TRUE(remote.client.CheckHealth().ok());
  remote.server->Shutdown({});
  EXPECT_TRUE(absl::IsUnavailable(remote.client.CheckHealth()));
}

}  // namespace
}  // namespace facet
