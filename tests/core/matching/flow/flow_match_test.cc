#include "core/matching/flow/flow_match.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/eval/synthetic/scene.h"
#include "gtest/gtest.h"
#include "tests/support/scenes.h"
#include "tests/support/simd.h"
#include "tests/worlds/degrade.h"

namespace facet {
namespace {

struct FlowMatchOptions {
  std::optional<int> max_motion;
  Preset preset = Preset::kBalanced;
};
constexpr FlowMatchOptions kQuick = {.preset = Preset::kFast};

Layer Moving(Shape shape, uint64_t seed, double u, double v) {
  return {.shape = std::move(shape), .texture = {.seed = seed}, .motion = {{{u}, {v}}}};
}

RenderedPair Shifted(int width, int height, double u, double v) {
  return RenderFlow({width, height, {Moving({}, 1, u, v)}});
}

TwoWayMatches Match(const Image& first, const Image& second, const FlowMatchOptions& options = {},
                    int threads = 0) {
  Context context({.threads = threads});
  return MatchFlow(first, second, {options.max_motion},
                   test::MethodOf(options.preset, Problem::kFlow).flow, context);
}

// The mean of value(i) over the pixels for which counts(i) holds.
template <typename Counts, typename Value>
double MeanWhere(const RenderedPair& pair, Counts counts, Value value) {
  double sum = 0;
  int count = 0;
  for (size_t i = 0; i < pair.labels.size(); ++i) {
    if (!counts(i)) continue;
    sum += value(i);
    ++count;
  }
  return sum / count;
}

double Error(const RenderedPair& pair, const Field& flow, size_t i) {
  return std::hypot(flow[0][i] - pair.truth[0][i], flow[1][i] - pair.truth[1][i]);
}

double MeanError(const RenderedPair& pair, const FlowMatchOptions& options = {}) {
  const Field flow = Match(pair.first, pair.second, options).forward.field;
  return MeanWhere(
      pair, [](size_t) { return true; }, [&](size_t i) { return Error(pair, flow, i); });
}

double MeanTrust(const Matches& matches) {
  double sum = 0;
  for (const uint8_t trust : matches.trust.values()) sum += trust;
  return sum / matches.trust.size();
}

bool IsWithin(const Field& flow, float limit) {
  return std::ranges::all_of(flow.components, [&](const Raster<float>& component) {
    return std::ranges::all_of(component.values(), [&](float x) { return std::abs(x) <= limit; });
  });
}

TEST(MatchFlow, RecoversASubPixelShift) {
  const RenderedPair pair = Shifted(160, 120, 0.25, -0.4);
  EXPECT_LT(MeanError(pair), 0.05);
  EXPECT_LT(MeanError(pair, kQuick), 0.05);
}

TEST(MatchFlow, FollowsAWholeFrameAndDistrustsWhatLeavesIt) {
  for (const int shift : {100, -220}) {
    const RenderedPair pair = Shifted(480, 200, shift, 12);
    const auto [forward, backward] = Match(pair.first, pair.second);
    const auto hidden = [&](size_t i) { return pair.occlusion[i] != 0; };
    const auto seen = [&](size_t i) { return !hidden(i); };
    const auto error = [&, &flow = forward.field](size_t i) { return Error(pair, flow, i); };
    const auto trust = [&map = forward.trust](size_t i) { return map[i]; };
    EXPECT_LT(MeanWhere(pair, seen, error), 0.05);
    EXPECT_LT(MeanWhere(pair, hidden, error), 1);
    EXPECT_GT(MeanWhere(pair, seen, trust), 200);
    EXPECT_LT(MeanWhere(pair, hidden, trust), 0.5);
    EXPECT_NEAR(backward.field[0](240, 100), -shift, 0.1);
    EXPECT_EQ(backward.trust(shift > 0 ? 50 : 430, 100), 0);
  }
}

// The search is random, and misses about one in twenty.
TEST(MatchFlow, FindsASmallFastObject) {
  int found = 0;
  for (int seed = 0; seed < 40; ++seed) {
    const double angle = 0.8 * seed;
    Layer object = Moving(Shape::Rectangle({150 + 1.3 * seed, 110 + 0.7 * seed}, 16, 16), 2 + seed,
                          60 * std::cos(angle), 60 * std::sin(angle));
    object.texture.color = {0.6F, 0.45F, 0.4F};
    const RenderedPair pair = RenderFlow({320, 240, {Moving({}, 1, 1.5, 0), object}});
    const Field flow = Match(pair.first, pair.second).forward.field;
    const auto is_right = [&](size_t i) { return Error(pair, flow, i) < 1 ? 1 : 0; };
    const auto is_object = [&](size_t i) { return pair.labels[i] == 1; };
    found += MeanWhere(pair, is_object, is_right) > 0.6 ? 1 : 0;
  }
  EXPECT_GE(found, 36);
}

TEST(MatchFlow, DistrustsOcclusions) {
  const RenderedPair pair = RenderFlow(
      {240, 160, {Moving({}, 1, 0, 0), Moving(Shape::Rectangle({100, 80}, 70, 70), 2, 20, 6)}});
  const Raster<uint8_t> trust = Match(pair.first, pair.second).forward.trust;
  const auto is_zero = [&](size_t i) { return trust[i] == 0 ? 1 : 0; };
  EXPECT_GT(MeanWhere(pair, [&](size_t i) { return pair.occlusion[i] != 0; }, is_zero), 0.85);
  EXPECT_LT(MeanWhere(pair, [&](size_t i) { return pair.occlusion[i] == 0; }, is_zero), 0.02);
}

TEST(MatchFlow, SurvivesAChangeOfExposure) {
  RenderedPair pair = RenderFlow(DemoScene(320, 240));
  const double clean = MeanError(pair);
  pair.second = Degrade(pair.second, {.left_gain = 0.6, .right_gain = 0.9});
  EXPECT_LT(MeanError(pair), 1.2 * clean);
}

TEST(MatchFlow, KeepsToTheGivenRange) {
  const RenderedPair pair = Shifted(160, 120, 9, -3);
  EXPECT_LT(MeanError(pair, {.max_motion = 9}), 0.05);
  for (const int limit : {0, 4}) {
    const auto [forward, backward] = Match(pair.first, pair.second, {.max_motion = limit});
    EXPECT_TRUE(IsWithin(forward.field, limit));
    EXPECT_TRUE(IsWithin(backward.field, limit));
    EXPECT_LT(MeanTrust(forward), 40);
  }
}

TEST(MatchFlow, IdenticalImagesGiveZero) {
  const Image image = Shifted(90, 70, 0, 0).first;
  const Matches matches = Match(image, image).forward;
  EXPECT_TRUE(IsWithin(matches.field, 0));
  EXPECT_GT(MeanTrust(matches), 200);
}

TEST(MatchFlow, BlankImagesGiveZeroAndNoTrust) {
  for (const float level : {0.F, 0.3F, 0.5F}) {
    const Matches matches = Match({{{90, 70, 0.5F}}}, {{{90, 70, level}}}).forward;
    EXPECT_TRUE(IsWithin(matches.field, 0));
    EXPECT_EQ(MeanTrust(matches), 0);
  }
}

TEST(MatchFlow, UnrelatedImagesEarnLittleTrust) {
  const Image other = RenderFlow({200, 150, {Moving({}, 7, 0, 0)}}).first;
  EXPECT_LT(MeanTrust(Match(Shifted(200, 150, 0, 0).first, other).forward), 15);
}

TEST(MatchFlow, HandlesTinyAndOddSizes) {
  for (const auto& [width, height] :
       {std::pair(1, 1), {1, 300}, {300, 1}, {2, 2}, {3, 7}, {17, 5}, {129, 81}}) {
    const Image first = {{test::RandomRaster(width, height, 1)}};
    const Image second = {{test::RandomRaster(width, height, 2)}};
    const auto [forward, backward] = Match(first, second);
    for (const Matches& matches : {forward, backward}) {
      EXPECT_EQ(matches.field.width(), width);
      EXPECT_EQ(matches.trust.height(), height);
      EXPECT_TRUE(IsWithin(matches.field, std::max(width, height)));
    }
  }
}

TEST(MatchFlow, IsTheSameForAllThreadCountsAndTargets) {
  const RenderedPair pair = RenderFlow(DemoScene(263, 171));
  const TwoWayMatches expected = Match(pair.first, pair.second, {}, 1);
  test::ForEachSimdTarget([&] {
    const TwoWayMatches matches = Match(pair.first, pair.second, {}, 3);
    for (const auto way : {&TwoWayMatches::forward, &TwoWayMatches::backward}) {
      EXPECT_TRUE((matches.*way).field == (expected.*way).field);
      EXPECT_TRUE((matches.*way).trust == (expected.*way).trust);
    }
  });
}

}  // namespace
}  // namespace facet
