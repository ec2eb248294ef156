#include "core/paper/pdhg.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/paper/data_term.h"
#include "gtest/gtest.h"
#include "tests/support/scenes.h"

namespace facet {
namespace {

using test::RandomRaster;

// The dual is feasible, and points along the gradient wherever there is one.
void ExpectAlignedDual(const TvSolution& solution, int x, int y) {
  double dual_squares = 0;
  double gradient_squares = 0;
  double product = 0;
  for (int c = 0; c < solution.u.component_count(); ++c) {
    const Raster<float>& u = solution.u[c];
    const double dx = u(std::min(x + 1, u.width() - 1), y) - u(x, y);
    const double dy = u(x, std::min(y + 1, u.height() - 1)) - u(x, y);
    const double px = solution.px[c](x, y);
    const double py = solution.py[c](x, y);
    dual_squares += px * px + py * py;
    gradient_squares += dx * dx + dy * dy;
    product += px * dx + py * dy;
  }
  EXPECT_LE(dual_squares, 1 + 1e-5);
  EXPECT_NEAR(product, std::sqrt(gradient_squares), 1e-3);
}

// The gradient of F less alpha div p vanishes, or pushes against a bound.
void ExpectStationary(const TvSolution& solution, const BrightnessTerm& term, Bounds bounds,
                      double alpha, int x, int y) {
  const Field& u = solution.u;
  double residual = -term.b()(x, y);
  for (int c = 0; c < u.component_count(); ++c) residual += term.a()[c](x, y) * u[c](x, y);
  for (int c = 0; c < u.component_count(); ++c) {
    const auto px = [&](int i) { return i >= 0 && i < u.width() - 1 ? solution.px[c](i, y) : 0; };
    const auto py = [&](int j) { return j >= 0 && j < u.height() - 1 ? solution.py[c](x, j) : 0; };
    const double slope =
        term.a()[c](x, y) * residual / alpha - (px(x) - px(x - 1) + py(y) - py(y - 1));
    const float value = u[c](x, y);
    EXPECT_TRUE(value >= bounds.low && value <= bounds.high);
    EXPECT_TRUE(value == bounds.low || slope < 1e-3) << slope;
    EXPECT_TRUE(value == bounds.high || slope > -1e-3) << slope;
  }
}

void ExpectOptimal(int components, int width, int height, std::optional<Range> box, double alpha) {
  SCOPED_TRACE(testing::Message() << components << " " << width << "x" << height << " " << alpha);
  Context context({.threads = 1});
  Field guess;
  for (int c = 0; c < components; ++c)
    guess.components.push_back(RandomRaster(width, height, 3 + c, -1, 2));
  const BrightnessTerm term(RandomRaster(width, height, 1), RandomRaster(width, height, 2), guess,
                            box, context);
  const TvSolution solution = MinimiseTotalVariation(
      term, guess, {.alpha = alpha, .tolerance = 0, .max_iterations = 2000000 / (width * height)},
      context);
  for (int i = 0; i < width * height && !testing::Test::HasFailure(); ++i) {
    ExpectAlignedDual(solution, i % width, i / width);
    ExpectStationary(solution, term, BoundsOf(box), alpha, i % width, i / width);
  }
}

TEST(Pdhg, MeetsItsOptimalityConditions) {
  for (const int components : {1, 2}) {
    for (const auto& [width, height] : {std::pair(19, 11), {1, 9}, {9, 1}}) {
      for (const double alpha : {0.02, 0.2}) {
        ExpectOptimal(components, width, height, std::nullopt, alpha);
        ExpectOptimal(components, width, height, Range{0, 1}, alpha);
      }
    }
  }
}

// Each side of a step gives way by alpha times the edge's length over its area. The components
// share that, which they would not under a total variation of their own.
TEST(Pdhg, StopsAtTheKnownAnswerForAStep) {
  Context context;
  Field step = {{{20, 6, 0}, {20, 6, 0}}};
  for (int y = 0; y < 6; ++y) {
    std::fill_n(&step[0](10, y), 10, 3);
    std::fill_n(&step[1](10, y), 10, 4);
  }
  const Field u =
      MinimiseTotalVariation(DistanceTerm(step, std::nullopt), step, {.alpha = 5}, context).u;
  EXPECT_NEAR(u[0](2, 3), 0.5 * 3 / 5, 0.02);
  EXPECT_NEAR(u[1](17, 3), 4 - 0.5 * 4 / 5, 0.02);
}

}  // namespace
}  // namespace facet
