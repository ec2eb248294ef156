#include "core/eval/map_measures.h"

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <utility>
#include <vector>

#include "core/eval/object_measures.h"
#include "gmock/gmock.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using test::Ok;

template <typename T>
Raster<T> Line(std::initializer_list<T> values) {
  Raster<T> line(static_cast<int>(values.size()), 1);
  std::ranges::copy(values, line.data());
  return line;
}

Raster<uint8_t> Bytes(std::initializer_list<uint8_t> values) { return Line(values); }
Field Disparity(std::initializer_list<float> values) { return {{Line(values)}}; }

TEST(MovingObjectIou, TakesTheRegionsThatLieMostlyInside) {
  // Region 0 is two thirds inside, region 1 only half, and -1 is no region.
  EXPECT_DOUBLE_EQ(Ok(MovingObjectIou(Line({0, 0, 0, 1, 1, 2, -1}), Bytes({0, 1, 1, 1, 0, 0, 1}))),
                   2.0 / 5);
  EXPECT_EQ(Ok(MovingObjectIou(Line({0, 0, 0}), Bytes({0, 255, 0}))), 0);
}

TEST(TrackedObjectIou, FollowsTracksAndNotLabels) {
  const auto step = [](Raster<int32_t> labels, std::initializer_list<int64_t> tracks) {
    Result result = {.labels = std::move(labels)};
    for (const int64_t track : tracks) result.regions.push_back({.track_id = track});
    return result;
  };
  // Track 7 has moved and grown. Track 9 covers the object too, but is new.
  EXPECT_DOUBLE_EQ(
      Ok(TrackedObjectIou(step(Line({0, 0, 1, 1, 1}), {7, 8}), Bytes({1, 1, 0, 0, 0}),
                          step(Line({0, 1, 1, 1, 2}), {8, 7, 9}), Bytes({0, 0, 1, 1, 1}))),
      2.0 / 4);
}

TEST(ClipOverlap, ScoresAllObjectsAndTheTrackThatCoversMost) {
  const auto step = [](int64_t first_track, int64_t second_track) {
    return Result{.labels = Line({0, 0, 0, 1, 1, 2, kMaskedLabel}),
                  .regions = std::vector<Region>(3),
                  .objects = {{.regions = {0}, .track_id = first_track},
                              {.regions = {1}, .track_id = second_track}}};
  };
  ClipOverlap overlap;
  // The grey pixel counts for nothing. Track 7 covers four pixels in all, and the others one each.
  ASSERT_TRUE(overlap.Add(step(7, 8), Line<float>({1, 1, 128.F / 255, 1, 0, 0, 1})).ok());
  ASSERT_TRUE(overlap.Add(step(9, 7), Line<float>({1, 0, 0, 1, 1, 0, 0})).ok());
  EXPECT_FALSE(overlap.Add(step(9, 7), Line<float>({1})).ok());
  EXPECT_DOUBLE_EQ(overlap.OfAllObjects(), (3.0 / 5 + 3.0 / 5) / 2);
  EXPECT_DOUBLE_EQ(overlap.OfOneTrack(), (2.0 / 4 + 2.0 / 3) / 2);
}

TEST(Obstacles, AreThoseNearAndInSightAndMatchAtHalfAnOverlap) {
  const std::vector<LabelledObstacle> obstacles =
      Ok(ParseObstacles("Car 0.3 1 0 10 20 50 40 1.5 2 4 0 1.6 12 1.5708\n"
                        "Car 0.4 0 0 10 20 50 40 1.5 2 4 0 1.6 12 0\n"
                        "Car 0 2 0 10 20 50 40 1.5 2 4 0 1.6 12 0\n"
                        "Car 0 0 0 10 20 50 40 1.5 2 4 0 1.6 36 0\n"
                        "DontCare -1 -1 -10 10 20 50 40 -1 -1 -1 -1000 -1000 -1000 -10\n"));
  ASSERT_EQ(obstacles.size(), 1);
  EXPECT_NEAR(obstacles[0].distance, 10, 1e-3);
  const std::vector<Object> objects = {{.box = {10, 20, 19, 20}}, {.box = {30, 20, 20, 20}}};
  EXPECT_EQ(MatchOf(obstacles[0], objects), &objects[1]);
  EXPECT_EQ(MatchOf(obstacles[0], {objects.data(), 1}), nullptr);
  EXPECT_FALSE(ParseObstacles("Car 0 0").ok());
}

TEST(ConfidenceRatio, SharesTheErrorRateOfATie) {
  const Field truth = Disparity({0, 0, 0, 0, 0, 0, 0, 0, 0, 0, NAN});
  const Field estimate = Disparity({0, 0, 0, 0, 1, 0, 0, 0, 2, NAN, 9});
  // The cut takes two of the four pixels at 5, and so half of their one error.
  EXPECT_NEAR(Ok(ConfidenceRatio(estimate, truth, Bytes({9, 9, 9, 9, 9, 5, 5, 5, 5, 0, 255}))),
              (0.5 / 7) / (2.0 / 10), 1e-12);
  EXPECT_NEAR(Ok(ConfidenceRatio(estimate, truth, Raster<uint8_t>(11, 1, 7))), 1, 1e-12);
  EXPECT_TRUE(std::isnan(Ok(ConfidenceRatio(truth, truth, Raster<uint8_t>(11, 1, 7)))));
}

TEST(OcclusionF1, CountsOnlyKnownPixels) {
  // Two hits, a false alarm and a miss.
  EXPECT_DOUBLE_EQ(Ok(OcclusionF1(Bytes({255, 255, 255, 0, 0, 0}), Bytes({0, 0, 255, 0, 255, 0}),
                                  Disparity({1, 1, 1, 1, 1, NAN}))),
                   4.0 / 6);
}

TEST(MapMeasures, RefuseMapsOfAnotherSize) {
  const Field field = Disparity({1, 2});
  EXPECT_FALSE(MovingObjectIou(Line({0, 0}), Bytes({1})).ok());
  EXPECT_FALSE(ConfidenceRatio(field, field, Bytes({1})).ok());
  EXPECT_FALSE(OcclusionF1(Bytes({1}), Bytes({1, 1}), field).ok());
  EXPECT_FALSE(OcclusionF1(Bytes({1, 1}), Bytes({1}), field).ok());
}

}  // namespace
}  // namespace facet
