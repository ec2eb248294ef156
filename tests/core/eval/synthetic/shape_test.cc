#include "core/eval/synthetic/scene.h"

#include <numbers>

#include "gtest/gtest.h"

namespace facet {
namespace {

double CoveredArea(const Shape& shape) {
  double area = 0;
  for (int y = 0; y < 100; ++y) {
    for (int x = 0; x < 100; ++x) area += shape.Coverage({1.0 * x, 1.0 * y});
  }
  return area;
}

TEST(Shape, CoverageAddsUpToTheArea) {
  EXPECT_EQ(CoveredArea(Shape()), 100 * 100);
  EXPECT_NEAR(CoveredArea(Shape::Rectangle({50, 50}, 40, 25, 0.4)), 1000, 1);
  EXPECT_NEAR(CoveredArea(Shape::Ellipse({50, 50}, 40, 15, 1)), 600 * std::numbers::pi, 1);
  EXPECT_NEAR(CoveredArea(Shape::Polygon({{10, 10}, {50, 40}, {90, 10}, {50, 80}})), 1600, 3);
}

TEST(Shape, AnEdgeCoversPartOfAPixel) {
  const Shape square = Shape::Rectangle({0, 0}, 10.5, 10.5);
  EXPECT_EQ(square.Coverage({4, 0}), 1);
  EXPECT_EQ(square.Coverage({5, 0}), 0.75);
  EXPECT_EQ(square.Coverage({6, 0}), 0);
}

TEST(Shape, AnglesTurnXTowardsY) {
  const double angle = std::numbers::pi / 4;
  for (const Shape& bar : {Shape::Rectangle({}, 40, 4, angle), Shape::Ellipse({}, 20, 2, angle)}) {
    EXPECT_TRUE(bar.Contains({10, 10}));
    EXPECT_FALSE(bar.Contains({10, -10}));
  }
}

}  // namespace
}  // namespace facet
