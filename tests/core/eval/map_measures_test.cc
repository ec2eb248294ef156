#include "tests/support/map_measures.h"

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <utility>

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
