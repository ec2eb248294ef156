#include "core/paper/admm.h"

#include <cmath>
#include <optional>

#include "core/image/filters.h"
#include "core/paper/block_match.h"
#include "core/paper/data_term.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/support/data.h"
#include "tests/support/scenes.h"
#include "tests/support/simd.h"

namespace facet {
namespace {

using test::RandomRaster;

Field RandomField(int components, int width, int height, uint32_t seed, float reach) {
  Field field;
  for (int c = 0; c < components; ++c) {
    field.components.push_back(RandomRaster(width, height, seed + c, -reach, reach));
  }
  return field;
}

double SquaredDistance(const Field& a, const Field& b) {
  double sum = 0;
  for (int c = 0; c < a.component_count(); ++c) {
    for (size_t i = 0; i < a[c].size(); ++i) sum += std::pow(a[c][i] - b[c][i], 2);
  }
  return sum;
}

TEST(BrightnessTerm, FollowsThePapersFormulasInMiddleburysSigns) {
  Context context;
  const Raster<float> f1 = RandomRaster(6, 5, 1);
  const Raster<float> f2 = RandomRaster(6, 5, 2);
  const BrightnessTerm stereo(f1, f2, {{{6, 5, 2.F}}}, std::nullopt, context);
  const float along_x = f2(2, 3) - f2(1, 3);
  EXPECT_FLOAT_EQ(stereo.a()[0](3, 3), -along_x);
  EXPECT_FLOAT_EQ(stereo.b()(3, 3), -(along_x * 2 + f2(1, 3) - f1(3, 3)));
  EXPECT_EQ(stereo.a()[0](1, 3), 0) << "its match lies outside";

  const BrightnessTerm flow(f1, f2, {{{6, 5, 2.F}, {6, 5, -1.F}}}, std::nullopt, context);
  EXPECT_EQ(flow.a()[0](3, 3), 0) << "the last column has no forward difference";
  EXPECT_FLOAT_EQ(flow.a()[1](3, 3), f2(5, 3) - f2(5, 2));
  EXPECT_FLOAT_EQ(flow.b()(3, 3), f1(3, 3) - f2(5, 2) - flow.a()[1](3, 3));
}

TEST(BrightnessTerm, SamplesBetweenPixelsAndGivesHolesNoWeight) {
  Context context;
  const Raster<float> f1 = RandomRaster(6, 1, 1);
  const Raster<float> f2 = RandomRaster(6, 1, 2);
  Field guess = {{{6, 1, 0.5F}}};
  guess[0](4, 0) = NAN;
  const BrightnessTerm term(f1, f2, guess, std::nullopt, context);
  EXPECT_NEAR(term.a()[0](2, 0) * 0.5 - term.b()(2, 0), (f2(1, 0) + f2(2, 0)) / 2 - f1(2, 0), 1e-6);
  EXPECT_EQ(term.a()[0](4, 0), 0);
  EXPECT_EQ(term.b()(4, 0), 0);
}

// The Karush-Kuhn-Tucker conditions: the gradient vanishes, or pushes against a bound.
void ExpectOptimalProx(int components, std::optional<Range> box, float weight) {
  constexpr int kWidth = 333;
  Context context;
  const BrightnessTerm term(RandomRaster(kWidth, 9, 1), RandomRaster(kWidth, 9, 2),
                            RandomField(components, kWidth, 9, 3, 2), box, context);
  const Field target = RandomField(components, kWidth, 9, 5, 4);
  Field u = target;
  term.Prox(4, weight, {u[0].row(4), u.components.back().row(4)});
  for (int x = 0; x < kWidth; ++x) {
    double residual = -term.b()(x, 4);
    for (int c = 0; c < components; ++c) residual += term.a()[c](x, 4) * u[c](x, 4);
    for (int c = 0; c < components; ++c) {
      const float value = u[c](x, 4);
      const double gradient = term.a()[c](x, 4) * residual + weight * (value - target[c](x, 4));
      ASSERT_TRUE(!box || (value >= box->min && value <= box->max));
      ASSERT_TRUE((box && value == box->min) || gradient < 1e-4) << gradient;
      ASSERT_TRUE((box && value == box->max) || gradient > -1e-4) << gradient;
    }
  }
}

TEST(BrightnessTerm, ProxMeetsItsOptimalityConditions) {
  test::ForEachSimdTarget([] {
    for (const int components : {1, 2}) {
      for (const float weight : {0.02F, 0.5F, 10.F}) {
        ExpectOptimalProx(components, std::nullopt, weight);
        ExpectOptimalProx(components, Range{-1, 2}, weight);
      }
    }
  });
}

struct PaperModel {
  Field guess;
  BrightnessTerm term;
};

PaperModel ModelOf(const test::ScenePair& pair, int range, bool box, Context& context) {
  const Raster<float> first = ToGrey(pair.inputs.first, context);
  const Raster<float> second = ToGrey(pair.inputs.second, context);
  const Range bounds = {pair.problem == Problem::kFlow ? -range : 0, range};
  const Field guess =
      MatchBlocks(first, second, {.components = ComponentsOf(pair.problem), .range = bounds},
                  context)
          .field;
  return {guess, {first, second, guess, box ? std::optional(bounds) : std::nullopt, context}};
}

TEST(DistanceTerm, PullsKnownPixelsToTheFieldInsideTheBox) {
  Field f = {{{3, 1, 4.F}, {3, 1, -8.F}}};
  f[1](1, 0) = NAN;
  const DistanceTerm term(f, Range{-1, 5});
  Field u = {{{3, 1, 0.F}, {3, 1, 0.F}}};
  EXPECT_EQ(term.Energy(0, u), 16 + 64);
  term.Prox(0, 3, {u[0].row(0), u[1].row(0)});
  EXPECT_THAT(u[0].values(), testing::ElementsAre(1, 0, 1));
  EXPECT_THAT(u[1].values(), testing::ElementsAre(-1, 0, -1));
}

void ExpectConvergence(const PaperModel& model, int neighborhood, Context& context) {
  const auto n = static_cast<double>(model.guess[0].size());
  Admm admm(model.term, model.guess, {.lambda = 0.05, .neighborhood = neighborhood}, context);
  for (int step = 0; step < 350; ++step) {
    const double bound = 2 * 0.05 * n / admm.eta();
    admm.Step(context);
    for (const Admm::Split& split : admm.splits()) {
      ASSERT_LE(SquaredDistance(split.input, split.value), split.direction.weight * bound) << step;
    }
  }
  for (const Admm::Split& split : admm.splits()) {
    EXPECT_LT(SquaredDistance(admm.u(), split.value) / n, 1e-7);
  }
  const Field result = FieldOf(FindPlateaus(admm.u(), context), context);
  EXPECT_LT(PottsEnergy(model.term, result, 0.05, neighborhood, context),
            PottsEnergy(model.term, model.guess, 0.05, neighborhood, context));
}

TEST(Admm, KeepsThePapersBoundOnQAndConverges) {
  Context context;
  for (const Problem problem : {Problem::kDisparity, Problem::kFlow}) {
    for (const bool box : {false, true}) {
      const PaperModel model = ModelOf(test::Render(problem, DemoScene(96, 64)), 8, box, context);
      ExpectConvergence(model, 4, context);
      ExpectConvergence(model, 8, context);
    }
  }
}

// With jumps too dear, a step leaves each pixel of a split at the mean of the line through it.
TEST(Admm, SolvesEveryLineOfEveryDirection) {
  Context context;
  for (const auto& [width, height] : {std::pair(1, 5), {5, 1}, {2, 7}, {43, 9}, {9, 43}}) {
    const Field f = RandomField(2, width, height, 1, 1);
    const DistanceTerm term(f, std::nullopt);
    Admm admm(term, f, {.lambda = 1e6, .neighborhood = 8}, context);
    admm.Step(context);
    for (const auto& [direction, value, input] : admm.splits()) {
      for (int i = 0; i < width * height; ++i) {
        double deviations = 0;
        for (int k = -43; k <= 43; ++k) {
          const int x = i % width + k * direction.dx;
          const int y = i / width + k * direction.dy;
          if (f[1].contains(x, y)) deviations += f[1](x, y) - value[1][i];
        }
        ASSERT_NEAR(deviations, 0, 1e-4) << width << "x" << height << " at " << i;
      }
    }
  }
}

TEST(PottsEnergy, GivesADiagonalItsLengthOnlyWithEightNeighbours) {
  constexpr int kSide = 200;
  Context context;
  const auto length = [&](int slope, int neighborhood) {
    Field field = {{{kSide, kSide}}};
    for (int i = 0; i < kSide * kSide; ++i)
      field[0][i] = i % kSide - kSide / 2 > slope * (i / kSide - kSide / 2) ? 1 : 0;
    return PottsEnergy(DistanceTerm(field, std::nullopt), field, 1, neighborhood, context) / kSide;
  };
  EXPECT_EQ(length(0, 4), 1);
  EXPECT_NEAR(length(0, 8), 1, 0.02);
  for (const int slope : {-1, 1}) {
    EXPECT_NEAR(length(slope, 4), 2, 0.03);
    EXPECT_NEAR(length(slope, 8), std::sqrt(2), 0.02);
  }
}

TEST(Admm, GivesAPartitionThatStaysWithTheIterate) {
  FACET_NEEDS_DATA();
  Context context;
  for (const auto& [name, lambda] : {std::pair("stereo/venus", 2.5),
                                     {"stereo/cones", 0.5},
                                     {"stereo/dolls", 1.5},
                                     {"flow/rubberwhale", 0.05},
                                     {"flow/hydrangea", 0.15}}) {
    const test::ScenePair pair = test::LoadScene(name);
    const PaperModel model =
        ModelOf(pair, pair.range, pair.problem == Problem::kDisparity, context);
    for (const int iterations : {5, 100}) {
      const Field iterate =
          Admm(model.term, model.guess, {.lambda = lambda, .iterations = iterations}, context)
              .Run(context);
      const Field field = FieldOf(FindPlateaus(iterate, context), context);
      EXPECT_GE(test::PercentWithin(field, iterate, 0.25), 98) << name << " after " << iterations;
    }
  }
}

}  // namespace
}  // namespace facet
