#include "core/matching/stereo/stereo_match.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <random>
#include <vector>

#include "core/eval/measures.h"
#include "core/eval/synthetic/scene.h"
#include "core/matching/stereo/alignment.h"
#include "core/matching/stereo/candidates.h"
#include "core/matching/stereo/descriptors.h"
#include "core/matching/stereo/semi_global.h"
#include "gtest/gtest.h"
#include "tests/support/scenes.h"
#include "tests/support/simd.h"
#include "tests/support/status.h"
#include "tests/worlds/degrade.h"

namespace facet {
namespace {

int PlainCost(const Descriptors& own, const Descriptors& other, int x, int y, int disparity) {
  const int target = x - disparity;
  if (target < 0 || target >= other.width()) return StereoTuning().outside_cost;
  const auto distance = [&](int p) { return std::abs(own.row(y, p)[x] - other.row(y, p)[target]); };
  int census = 0;
  for (int p = 0; p < Descriptors::kCensusPlanes; ++p) {
    census += std::popcount<unsigned>(own.row(y, p)[x] ^ other.row(y, p)[target]);
  }
  const int color = distance(Descriptors::kColor) + distance(Descriptors::kColor + 1) +
                    distance(Descriptors::kColor + 2);
  return census +
         std::min<int>(distance(Descriptors::kGradientX), StereoTuning().max_gradient_x_cost) +
         std::min<int>(distance(Descriptors::kGradientY), StereoTuning().max_gradient_y_cost) +
         std::min<int>(color / 4, StereoTuning().max_color_cost);
}

TEST(MatchingCosts, AgreeWithAPlainLoop) {
  Context context;
  for (const auto& [width, height] : {std::pair(1, 1), {31, 3}, {70, 34}}) {
    const Descriptors own(Image{{test::RandomRaster(width, height, 1, 0.4, 0.45)}}, {}, context);
    const Descriptors other(Image{{test::RandomRaster(width, height, 2, 0.4, 0.45)}}, {}, context);
    const BlockGrid grid = {width, height};
    const std::vector<int32_t> labels = {-200, -33, -1, 0, 5, 32, 69, 300};
    test::ForEachSimdTarget([&] {
      const CostVolume<uint8_t> costs =
          MatchingCosts(own, other, Candidates(grid.size(), labels), true, {}, context);
      for (int i = 0; i < width * height; ++i) {
        const int x = i % width;
        const int y = i / width;
        for (size_t k = 0; k < labels.size(); ++k) {
          ASSERT_EQ(costs.plane(y / 32 * grid.columns() + x / 32, k)[y % 32 * 32 + x % 32],
                    PlainCost(own, other, x, y, labels[k]));
        }
      }
    });
  }
}

TEST(Candidates, StayFewWhateverTheRange) {
  Context context;
  const Matches coarse = {{{test::RandomRaster(32, 32, 1, 0, 2000)}}, {32, 32, 255}};
  for (const std::vector<int32_t>& labels :
       NearCoarseMatches({64, 64}, {0, 4000}, coarse, /*slack=*/2, context)) {
    EXPECT_LE(labels.size(), 64);
    EXPECT_TRUE(std::ranges::is_sorted(labels));
  }
}

TEST(Enlarge, FollowsASlopeAndKeepsAJump) {
  Context context;
  // In the larger image's pixels. The jump lies between the smaller one's columns 4 and 5.
  const auto truth = [](float x, float y) { return (x < 9.5F ? 3 : 20) + 0.1F * x - 0.2F * y; };
  Matches half = {{{Raster<float>(10, 6)}}, {10, 6}};
  for (int y = 0; y < 6; ++y) {
    for (int x = 0; x < 10; ++x) {
      half.field[0](x, y) = truth(2 * x + 0.5F, 2 * y + 0.5F) / 2;
      half.trust(x, y) = static_cast<uint8_t>(10 * y + x);
    }
  }
  for (const int odd : {0, 1}) {
    const Matches whole = Enlarge(half, 20 - odd, 12 - odd, context);
    for (int y = 0; y < 12 - odd; ++y) {
      for (int x = 0; x < 20 - odd; ++x) {
        const bool between_samples = x % 10 != 0 && x % 10 != 9 && y != 0 && y != 11;
        EXPECT_NEAR(whole.field[0](x, y), truth(x, y), between_samples ? 1e-4 : 0.16);
        EXPECT_EQ(whole.trust(x, y), half.trust(x / 2, y / 2));
      }
    }
  }
}

double BadPercent(const RenderedPair& pair, const Image& right, const StereoTuning& options = {}) {
  Context context;
  Raster<uint8_t> visible = pair.occlusion;
  for (uint8_t& value : visible.values()) value = 255 - value;
  const Field field =
      MatchStereo(pair.first, right, {0, 24}, options, context).matches.forward.field;
  return test::Ok(Evaluate(field, pair.truth, visible)).bad_half_percent;
}

TEST(StereoMatch, ShrugsOffExposureAndAVerticalOffset) {
  const RenderedPair pair = RenderStereo(DemoScene(320, 240));
  const double clean = BadPercent(pair, pair.second);
  EXPECT_LT(clean, 2);
  EXPECT_LT(
      BadPercent(pair, Degrade(pair.second, {.left_gain = 0.5, .right_gain = 0.9, .offset = 0.03})),
      clean + 0.5);

  Image lowered = pair.second;
  for (Raster<float>& channel : lowered.channels)
    std::shift_right(channel.data(), channel.data() + channel.size(), channel.width());
  EXPECT_LT(BadPercent(pair, lowered), clean + 1.5);
}

// Index, cost, lead, and the rises before and after.
std::array<int, 5> PlainWinner(const CostVolume<uint8_t>& beliefs, const CostVolume<uint8_t>& costs,
                               int pixel) {
  std::vector<int> values(beliefs.labels(0).size());
  const int count = static_cast<int>(values.size());
  for (int k = 0; k < count; ++k) values[k] = beliefs.plane(0, k)[pixel];
  const auto best = static_cast<int>(std::ranges::min_element(values) - values.begin());
  int rival = 255;
  for (int k = 0; k < count; ++k)
    rival = std::abs(k - best) > 1 ? std::min(rival, values[k]) : rival;
  const int step = best > 0 && best + 1 < count ? 1 : 0;
  return {best, costs.plane(0, best)[pixel], rival - values[best],
          values[best - step] - values[best], values[best + step] - values[best]};
}

TEST(FindWinners, AgreesWithAPlainSearch) {
  std::mt19937 random(1);
  for (const int count : {1, 2, 3, 17, 255}) {
    CostVolume<uint8_t> beliefs({32, 32}, WholeRange({32, 32}, {1, count}));
    CostVolume<uint8_t> costs(beliefs.grid(), beliefs.candidates());
    for (CostVolume<uint8_t>* volume : {&beliefs, &costs}) {
      std::generate_n(volume->plane(0), count * CostVolume<uint8_t>::kPlaneStride,
                      [&] { return random() % 16 * 17; });
    }
    test::ForEachSimdTarget([&] {
      Winners found;
      FindWinners(beliefs.plane(0), costs.plane(0), count, 32, found);
      for (int i = 0; i < BlockGrid::kArea; ++i) {
        const std::array<int, 5> values = {found.index[i], found.cost[i], found.lead[i],
                                           found.rise_before[i], found.rise_after[i]};
        ASSERT_EQ(values, PlainWinner(beliefs, costs, i)) << count;
      }
    });
  }
}

TEST(StereoMatch, FromCoarseToFineFindsFractionsOfAPixelAndTheSameOnesAnywhere) {
  const RenderedPair pair = RenderStereo(DemoScene(321, 241));
  EXPECT_LT(BadPercent(pair, pair.second, {.max_whole_range_cells = 1e5}), 3);

  const auto match = [&](int threads) {
    Context context({.threads = threads});
    return MatchStereo(pair.first, pair.second, {0, 24}, {.max_whole_range_cells = 1e5}, context)
        .matches.forward;
  };
  const Matches one = match(1);
  test::ForEachSimdTarget([&] {
    const Matches three = match(3);
    EXPECT_TRUE(three.field == one.field && three.trust == one.trust);
  });
}

TEST(Alignment, StaysFiniteOnViewsThatNoGainCanMatch) {
  Context context;
  const auto flat = [](float value) { return Raster<float>(20, 20, value); };
  const Matches backward = {{{flat(0)}}, Raster<uint8_t>(20, 20, 255)};
  for (const float level : {0.F, 1e-30F, -1.F}) {
    const Image right = {{flat(level)}};
    Alignment alignment;
    for (int i = 0; i < 10; ++i) {
      alignment.Update(Image{{flat(1)}}, alignment.Apply(right, context), backward, context);
    }
    const Image aligned = alignment.Apply(right, context);
    EXPECT_TRUE(std::ranges::all_of(aligned.channels[0].values(), [](float v) {
      return std::abs(v) < 2;
    })) << level;
  }
}

TEST(StereoMatch, TrustsNothingThatIsHidden) {
  Context context;
  const RenderedPair pair = RenderStereo(DemoScene(320, 240));
  const Matches matches =
      MatchStereo(pair.first, pair.second, {0, 24}, {}, context).matches.forward;
  double hidden = 0;
  double trusted = 0;
  for (size_t i = 0; i < matches.trust.size(); ++i) {
    hidden += pair.occlusion[i] != 0 ? 1 : 0;
    trusted += pair.occlusion[i] != 0 && matches.trust[i] > 0 ? 1 : 0;
  }
  EXPECT_LT(trusted / hidden, 0.15);
}

}  // namespace
}  // namespace facet
