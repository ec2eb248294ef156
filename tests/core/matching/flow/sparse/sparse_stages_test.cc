// The parts of the search and of the interpolation, against plain references.

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <vector>

#include "core/matching/flow/dense/cells.h"
#include "core/matching/flow/dense/densify.h"
#include "core/matching/flow/motion_model.h"
#include "core/matching/flow/sparse/features.h"
#include "core/matching/flow/sparse/seed_search.h"
#include "core/matching/working_frame.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/support/scenes.h"
#include "tests/support/simd.h"

namespace facet {
namespace {

int PlainDistance(const Features& from, Shift a, const Features& to, Shift b) {
  int sum = 0;
  for (int row = 0; row < Features::kPatchRows; ++row) {
    const uint8_t* p = from.patch(from.PatchAt(a.x, a.y)) + row * from.patch_stride();
    const uint8_t* q = to.patch(to.PatchAt(b.x, b.y)) + row * to.patch_stride();
    for (int i = 0; i < Features::kPatchRowBytes; ++i) sum += std::abs(p[i] - q[i]);
  }
  return sum;
}

TEST(MeasurePatches, SumsTheAbsoluteDifferencesOfThePairsThatAreWanted) {
  constexpr int kWidth = 13;
  constexpr int kHeight = 9;
  constexpr int kUntouched = -7;
  Context context;
  const Features from(Image{{test::RandomRaster(kWidth, kHeight, 1)}}, context);
  const Features to(Image{{test::RandomRaster(kWidth, kHeight, 2)}}, context);
  std::vector<int32_t> sources;
  std::vector<int32_t> targets;
  std::vector<int32_t> expected;
  for (int i = 0; i < kWidth * kHeight; ++i) {
    const Shift a = {i % kWidth, i / kWidth};
    const Shift b = {kWidth - 1 - a.x, kHeight - 1 - a.y};
    const bool wanted = i % 3 != 1;
    sources.push_back(from.PatchAt(a.x, a.y));
    targets.push_back(wanted ? to.PatchAt(b.x, b.y) : -1);
    expected.push_back(wanted ? PlainDistance(from, a, to, b) : kUntouched);
  }
  test::ForEachSimdTarget([&] {
    std::vector<int32_t> distances(expected.size(), kUntouched);
    MeasurePatches(from, sources.data(), to, targets.data(), kWidth * kHeight, distances.data());
    EXPECT_EQ(distances, expected);
  });
}

TEST(SeedRow, EndsAtTheCheapestMotionThatItMayTake) {
  constexpr int kBound = 5;
  constexpr int kRow = 1;
  Context context;
  const Features from(Image{{test::RandomRaster(61, 14, 1)}}, context);
  const Features to(Image{{test::RandomRaster(61, 14, 2)}}, context);
  test::ForEachSimdTarget([&] {
    SeedGrid seeds(from.width(), from.height(), 3);
    SeedRow line(from, to, SeedRule(to, kBound), seeds);
    line.Reset(kRow);
    for (int v = -kBound - 2; v <= kBound + 2; ++v) {
      for (int u = -kBound - 2; u <= kBound + 2; ++u) line.Try([=](int) { return Shift{u, v}; });
    }
    line.Store();
    for (int column = 0; column < seeds.width(); ++column) {
      const Shift pixel = seeds.PixelOf(column, kRow);
      int least = Seed::kNoRival;
      for (int y = pixel.y - kBound; y <= pixel.y + kBound; ++y) {
        for (int x = pixel.x - kBound; x <= pixel.x + kBound; ++x) {
          if (to.contains(x, y)) least = std::min(least, PlainDistance(from, pixel, to, {x, y}));
        }
      }
      const Seed& seed = seeds(column, kRow);
      EXPECT_EQ(seed.cost, least) << column;
      EXPECT_EQ(PlainDistance(from, pixel, to, pixel + seed.motion), least) << column;
    }
  });
}

TEST(PatchIndex, FindsEachPixelOfItsOwnImage) {
  Context context;
  const Features features(Image{{test::RandomRaster(31, 23, 1)}}, context);
  const PatchIndex index = PatchIndex::OfPair(features, features, context)[1];
  for (int i = 0; i < 31 * 23; ++i) {
    const auto found = index.Find(features, i % 31, i / 31, 2);
    EXPECT_LE(found.size(), 2);
    EXPECT_EQ(std::ranges::count(found, i), 1);
  }
}

TEST(PathSearch, VisitsTheNearestNodesByTheShortestEdges) {
  Context context;
  const std::vector<std::vector<Graph::Edge>> edges = {{{0, 1, 9}, {1, 2, 1}, {0, 2, 5}},
                                                       {{1, 0, 2}, {2, 3, 4}}};
  const Graph graph(4, edges, context);
  PathSearch search;
  const auto distances = [&](const std::vector<int32_t>& sources, int count) {
    std::vector<float> found;
    for (const auto& visit : search.Nearest(graph, sources, count, context))
      found.push_back(visit.distance);
    return found;
  };
  EXPECT_THAT(distances({0}, 3), testing::ElementsAre(0, 2, 3));
  EXPECT_THAT(distances({0}, 9), testing::ElementsAre(0, 2, 3, 7));
  EXPECT_THAT(distances({3, 1}, 9), testing::ElementsAre(0, 0, 1, 2));
}

TEST(FitMotionModel, ExtrapolatesAHomographyDespiteOutliers) {
  const MotionModel truth = {.u = {3, 0.05F, -0.02F}, .v = {-2, 0.01F, 0.08F}, .tilt = {0, -5e-4F}};
  std::vector<SparseMatch> matches;
  for (int i = 0; i < 400; ++i) {
    const int row = i / 20;
    const float x = 8.F * (i % 20);
    const float y = 8.F * row;
    const Motion motion = truth.At(x, y);
    matches.push_back({x, y, motion.u + (i % 3 == 0 ? 25 : 0), motion.v, 1});
  }
  const Motion far = FitMotionModel(matches, 1).At(200, 220);
  EXPECT_NEAR(far.u, truth.At(200, 220).u, 0.5);
  EXPECT_NEAR(far.v, truth.At(200, 220).v, 0.5);
}

TEST(Densify, FillsAHoleUpToTheImagesEdge) {
  constexpr int kEdge = 70;
  Image image = {{{100, 60, 0.2F}}};
  std::vector<SparseMatch> matches;
  for (int y = 0; y < 60; ++y) {
    std::fill_n(&image.channels[0](kEdge, y), 100 - kEdge, 0.8F);
    for (const float x : {5.F, 15.F, 80.F, 90.F})
      matches.push_back({x, static_cast<float>(y), x < kEdge ? 4.F : -7.F, 0, 3});
  }
  Context context;
  const Field flow = Densify(image, image, matches, {}, {.sharing_rounds = 0}, context);
  EXPECT_NEAR(flow[0](kEdge - 3, 30), 4, 0.1);
  EXPECT_NEAR(flow[0](kEdge + 2, 30), -7, 0.1);
}

}  // namespace
}  // namespace facet
