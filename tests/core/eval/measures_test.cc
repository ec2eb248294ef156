#include "core/eval/measures.h"

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <limits>
#include <vector>

#include "gtest/gtest.h"
#include "tests/support/status.h"

namespace facet {
namespace {

using test::IsError;
using test::Ok;

constexpr float kHole = std::numeric_limits<float>::quiet_NaN();

Field OneRowField(std::initializer_list<std::vector<float>> components) {
  Field field;
  for (const std::vector<float>& values : components) {
    field.components.emplace_back(static_cast<int>(values.size()), 1);
    std::ranges::copy(values, field.components.back().data());
  }
  return field;
}

TEST(Measures, RatesCountErrorsStrictlyOverEachThreshold) {
  const Measures measures =
      Ok(Evaluate(OneRowField({{0.5, -1, 2, -4, 5}}), OneRowField({{0, 0, 0, 0, 0}})));
  EXPECT_EQ(measures.pixel_count, 5);
  EXPECT_EQ(measures.density_percent, 100);
  EXPECT_EQ(measures.mean_error, 2.5);
  EXPECT_DOUBLE_EQ(measures.rms_error, std::sqrt(46.25 / 5));
  EXPECT_EQ(measures.bad_half_percent, 80);
  EXPECT_EQ(measures.bad_1_percent, 60);
  EXPECT_EQ(measures.bad_2_percent, 40);
  EXPECT_EQ(measures.bad_4_percent, 20);
}

TEST(Measures, AnOutlierIsWrongBothAbsolutelyAndRelatively) {
  const Field truth = OneRowField({{10, 10, 100, 100}});
  EXPECT_EQ(Ok(Evaluate(OneRowField({{13, 10, 104, 100}}), truth)).outlier_percent, 0);
  EXPECT_EQ(Ok(Evaluate(OneRowField({{13, 14, 104, 106}}), truth)).outlier_percent, 50);
}

TEST(Measures, FlowHasEndpointAndAngularErrors) {
  EXPECT_EQ(Ok(Evaluate(OneRowField({{4}, {6}}), OneRowField({{1}, {2}}))).mean_error, 5);
  // 45 degrees from (1, 0, 1) to (0, 0, 1), 60 to (0, 1, 1), and none to itself.
  const Measures measures =
      Ok(Evaluate(OneRowField({{1, 1, 1}, {0, 0, 0}}), OneRowField({{0, 0, 1}, {0, 1, 0}})));
  EXPECT_NEAR(measures.mean_angle_degrees, 35, 1e-12);
}

TEST(Measures, SplitsTheErrorByTrueSpeed) {
  const Measures measures = Ok(Evaluate(OneRowField({{10, 8, 28, 49}, {0, 8, 32, 0}}),
                                        OneRowField({{9, 6, 24, 41}, {0, 8, 32, 0}})));
  EXPECT_EQ(measures.mean_error_s0_10, 1);
  EXPECT_EQ(measures.mean_error_s10_40, 3);
  EXPECT_EQ(measures.mean_error_s40_plus, 8);
}

TEST(Measures, AnUnknownEstimateIsWrongInRatesAndLeftOutOfMeans) {
  const Measures measures =
      Ok(Evaluate(OneRowField({{0.25, 50}, {0, kHole}}), OneRowField({{0, 50}, {0, 0}})));
  EXPECT_EQ(measures.density_percent, 50);
  EXPECT_EQ(measures.bad_half_percent, 50);
  EXPECT_EQ(measures.bad_4_percent, 50);
  EXPECT_EQ(measures.outlier_percent, 50);
  EXPECT_EQ(measures.mean_error, 0.25);
  EXPECT_TRUE(std::isnan(measures.mean_error_s40_plus));
}

TEST(Measures, SkipsUnknownTruthAndMaskedPixels) {
  Raster<uint8_t> mask(4, 1, 255);
  mask(3, 0) = 0;
  const Field truth = OneRowField({{1, kHole, std::numeric_limits<float>::infinity(), 1}});
  const Measures measures = Ok(Evaluate(OneRowField({{3, 9, 9, 9}}), truth, mask));
  EXPECT_EQ(measures.pixel_count, 1);
  EXPECT_EQ(measures.mean_error, 2);
}

TEST(Measures, RefusesWhatCannotBeCompared) {
  const Field field = OneRowField({{1, 2}});
  EXPECT_THAT(Evaluate(OneRowField({{1, 2, 3}}), field).status(),
              IsError("FIELD_SIZE_MISMATCH", "`estimate` is 3x1 but `truth` is 2x1"));
  EXPECT_THAT(Evaluate(field, field, Raster<uint8_t>(1, 2, 1)).status(),
              IsError("FIELD_SIZE_MISMATCH", "`mask` is 1x2"));
  EXPECT_THAT(Evaluate(OneRowField({{1, 2}, {1, 2}}), field).status(),
              IsError("FIELD_COMPONENT_MISMATCH", "2 and 1"));
  EXPECT_THAT(Evaluate({}, {}).status(), IsError("FIELD_COMPONENT_MISMATCH", "0 and 0"));
  EXPECT_THAT(Evaluate(field, OneRowField({{kHole, kHole}})).status(),
              IsError("NO_KNOWN_TRUTH", "`truth`"));
  EXPECT_THAT(Evaluate(field, field, Raster<uint8_t>(2, 1, 0)).status(),
              IsError("NO_KNOWN_TRUTH", "`mask`"));
}

}  // namespace
}  // namespace facet
