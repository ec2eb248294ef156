#include <algorithm>
#include <cmath>
#include <vector>

#include "core/base/random.h"
#include "core/fitting/loss.h"
#include "core/fitting/network.h"
#include "core/fitting/normal_equations.h"
#include "core/fitting/ransac.h"
#include "core/matching/flow/fit_camera.h"
#include "core/scene/flow/register_frames.h"
#include "core/scene/motion/rigid.h"
#include "gtest/gtest.h"
#include "tests/support/jacobian.h"
#include "tests/support/scenes.h"
#include "tests/support/simd.h"

namespace facet {
namespace {

using Eigen::Vector3d;

TEST(Network, GivesTheBitsOfAPlainLoopOnEveryInstructionSet) {
  constexpr int kCues = 5;
  const Raster<float> weights = test::RandomRaster(NetworkSize(kCues, 2), 1, 1, -1, 1);
  const Raster<float> cues = test::RandomRaster(MakeCases(40, 1).width(), kCues, 2, -1, 1);
  Raster<float> expected(cues.width(), 2);
  for (int x = 0; x < cues.width(); ++x) {
    for (int answer = 0; answer < 2; ++answer) {
      const float* last = &weights[NetworkSize(kCues, answer)];
      expected(x, answer) = last[0];
      for (int unit = 0; unit < kHiddenUnits; ++unit) {
        float sum = weights[unit];
        for (int i = 0; i < kCues; ++i) sum += cues(x, i) * weights[(1 + i) * kHiddenUnits + unit];
        expected(x, answer) += std::max(sum, 0.F) * last[1 + unit];
      }
    }
  }
  test::ForEachSimdTarget([&] {
    Raster<float> answers = MakeCases(40, 2);
    RunNetwork(weights.values(), cues, answers);
    EXPECT_TRUE(answers == expected);
  });
}

TEST(RobustLoss, WeighsByTheSlopeOfTheAgreement) {
  const auto loss = RobustLoss<double>::ForMotion(3, 0.1, 40 * 40);
  EXPECT_DOUBLE_EQ(loss.Agreement(9.0, 16.0), 0.5);
  for (const double square : {0.0, 3.0, 400.0}) {
    const double fall = (loss.Agreement(square - 1e-4) - loss.Agreement(square + 1e-4)) / 2e-4;
    EXPECT_NEAR(loss.Weight(square), fall * loss.half, 1e-8);
  }
}

template <int kSize>
void ExpectLeastSquares() {
  NormalEquations<kSize, 2> equations;
  Eigen::Matrix<double, 40, kSize> slopes;
  Eigen::Matrix<double, 40, 2> targets;
  Unknowns<40> weights;
  int draws = 0;
  for (double& value : slopes.reshaped()) value = RandomFraction(0, draws++);
  for (double& value : targets.reshaped()) value = RandomFraction(0, draws++);
  for (double& value : weights) value = RandomFraction(0, draws++);
  for (int i = 1; i < 40; ++i)
    equations.Add(weights[i], slopes.row(i), targets(i, 0), targets(i, 1));
  // A pull is a measurement of one unknown.
  equations.Pull(1, weights[0], 7);
  slopes.row(0) = Unknowns<kSize>::Unit(1);
  targets.row(0).setConstant(7);
  const Eigen::Matrix<double, 40, 2> misses = slopes.lazyProduct(equations.Solve()) - targets;
  EXPECT_LT(slopes.transpose().lazyProduct(weights.asDiagonal() * misses).norm(), 1e-10) << kSize;
}

TEST(NormalEquations, ReachAZeroGradient) {
  ExpectLeastSquares<3>();
  ExpectLeastSquares<9>();
}

// Finds where values cluster. Its refinement only moves the model on by `drift`.
struct ClusterEstimator {
  double Make(int trial) const { return values[trial]; }
  double Score(double model) const {
    return static_cast<double>(
        std::ranges::count_if(values, [&](double value) { return std::abs(value - model) < 1; }));
  }
  bool Refine(double& model) const {
    model += drift;
    return model < 60;
  }

  double drift = 0;
  std::vector<double> values = {-9, 20, 20.5, 50, 50.25, 50.5};
};

TEST(Ransac, KeepsTheFirstOfTheBestUntilOneIsGoodEnough) {
  EXPECT_EQ(Ransac<double>(ClusterEstimator(), {}, {.trials = 6}).model, 50);
  EXPECT_EQ(Ransac<double>(ClusterEstimator(), {}, {.trials = 6, .enough = 2}).model, 20);
  EXPECT_EQ(Ransac<double>(ClusterEstimator(), {7, 4}, {.trials = 6}).model, 7);
}

TEST(Ransac, RefinesWhileItIsWorthItAndCanRefuseTheOutcome) {
  const ClusterEstimator drifting = {.drift = 4};
  EXPECT_EQ(Ransac<double>(drifting, {}, {.trials = 6, .refinements = 2}).model, 58);
  EXPECT_EQ(Ransac<double>(drifting, {}, {.trials = 6, .refinements = 9}).model, 62);
  EXPECT_EQ(Ransac<double>(drifting, {}, {.trials = 6, .refinements = 2, .checked = true}).model,
            50);
}

Matrix3 SomeHomography() { return Matrix3{{1.1, 0.05, -0.02}, {-0.1, 0.9, 0.04}, {0.2, -0.3, 1}}; }

TEST(Jacobian, OfTheCamerasHomography) {
  const Vector3d from(0.3, -0.2, 1);
  const Vector3d to = (SomeHomography() * from).hnormalized().homogeneous();
  for (const int axis : {0, 1}) {
    test::ExpectTrueSlopes<9>([&](const Unknowns<9>& change) {
      return MissOfHomography(SomeHomography() + Matrix3::Map(change.data()), from, to, axis);
    });
  }
}

TEST(Jacobian, OfTheEpipolarLine) {
  test::ExpectTrueSlopes<12>([](const Unknowns<12>& change) {
    return MissOfLine(SomeHomography() + Matrix3::Map(change.data()),
                      Vector3d(0.6, 0.1, 0.8) + change.tail<3>(), {0.3, -0.2, 1}, {0.4, -0.1, 1});
  });
}

TEST(Jacobian, OfARigidMotion) {
  const StereoCamera camera = {700, 720, 320, 240, 0.5, 3};
  const Rigid motion = Rigid().Changed({0.1, -0.2, 0.05, 0.3, -0.1, 0.8});
  const Pairing pairing = {{100, 300, 25}, {90, 310, 28}};
  for (const int axis : {0, 1, 2}) {
    test::ExpectTrueSlopes<6>([&](const Unknowns<6>& change) {
      return pairing.Misses(motion.Changed(change), camera)[axis];
    });
  }
}

TEST(Jacobian, OfRegistration) {
  const Point at = {0.3, -0.2};
  const Point gradient = {0.7, -0.4};
  const auto grey = [&](double x, double y) { return 0.5 + gradient.x * x + gradient.y * y; };
  test::ExpectTrueSlopes<10>([&](const Unknowns<10>& change) {
    Matrix3 warp = Matrix3::Identity();
    Unknowns<8>::Map(warp.data()) += change.head<8>();
    const Eigen::Vector2d to = (warp * Vector3d(at.x, at.y, 1)).hnormalized();
    return Linearised<10>{SlopesOfGrey(at, gradient, grey(at.x, at.y)),
                          -((1 + change[8]) * grey(to.x(), to.y()) + change[9])};
  });
}

}  // namespace
}  // namespace facet
