#include "tests/support/reliability.h"

#include <algorithm>
#include <cmath>

#include "gtest/gtest.h"
#include "tests/worlds/verdicts.h"

namespace facet {
namespace {

template <typename T>
Raster<T> RowOf(std::initializer_list<T> values) {
  Raster<T> row(static_cast<int>(values.size()), 1);
  std::ranges::copy(values, row.data());
  return row;
}

TEST(Judge, AllowsAPixelOrFivePercent) {
  using enum Verdict;
  EXPECT_TRUE(VerdictsOf({{RowOf<float>({11, 11.1F, 104.9F, 105.1F, NAN, 1})}},
                         {{RowOf<float>({10, 10, 100, 100, 1, NAN})}}) ==
              RowOf({kRight, kWrong, kRight, kWrong, kWrong, kNoTruth}));
}

TEST(Reliability, CountsScenesEqually) {
  Reliability reliability;
  reliability.Add(
      {.field = {{RowOf<float>({0, 0, 9, 9})}}, .confidence = RowOf<uint8_t>({255, 255, 255, 51})},
      {{RowOf<float>({0, 0, 0, 0})}});
  reliability.Add({.field = {{RowOf<float>({0, 0})}}, .confidence = RowOf<uint8_t>({255, 0})},
                  {{RowOf<float>({0, NAN})}});
  EXPECT_DOUBLE_EQ(reliability.SurePercent(), 87.5);
  EXPECT_NEAR(reliability.WrongPercentOfSure(), 100.0 / 7, 1e-9);
  EXPECT_NEAR(reliability.Gap(), 12.5 + 2.5, 1e-9);
}

}  // namespace
}  // namespace facet
