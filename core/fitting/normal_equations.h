// Weighted linear least squares, which is also a step of Gauss-Newton.

#ifndef FACET_CORE_FITTING_NORMAL_EQUATIONS_H_
#define FACET_CORE_FITTING_NORMAL_EQUATIONS_H_

#include "core/base/eigen.h"

namespace facet {

template <int kSize>
using Unknowns = Eigen::Matrix<double, kSize, 1>;

// What a model falls short of a measurement, and how its prediction grows with each unknown.
template <int kSize>
struct Linearised {
  Unknowns<kSize> slopes;
  double miss;
};

// Finds the x with the least sum of weight * (slopes . x - target)^2. Several problems with the
// same slopes and weights are solved at once, each with its own target.
template <int kSize, int kTargets = 1>
class NormalEquations {
 public:
  template <typename... Targets>
    requires(sizeof...(Targets) == kTargets)
  void Add(double weight, const Unknowns<kSize>& slopes, Targets... targets) {
    double terms[kRows] = {};
    int row = 0;
#pragma GCC unroll 12
    for (; row < kSize; ++row) terms[row] = slopes[row];
    ((terms[row++] = targets), ...);
    // The solver reads only the lower triangle, so a column starts at the vector that reaches it.
#pragma GCC unroll 12
    for (int j = 0; j < kSize; ++j) {
      double* column = &sums_(0, j);
#pragma omp simd
      for (int i = j / 4 * 4; i < kRows; ++i) column[i] += weight * terms[i] * terms[j];
    }
  }

  // Draws one unknown towards a value, where the data leave it open.
  void Pull(int unknown, double weight, double value = 0) {
    sums_(unknown, unknown) += weight;
    sums_.col(unknown).template segment<kTargets>(kSize).array() += weight * value;
  }
  // Draws them all towards 0.
  void Damp(double weight) { sums_.diagonal().array() += weight; }

  // How firmly the data hold each unknown if the others are known, and where they then draw it to.
  auto firmness() const { return sums_.diagonal(); }
  auto pulls() const { return sums_.template middleRows<kTargets>(kSize).transpose(); }

  // A column for each target. It means nothing if the data and the pulls leave an unknown open.
  Eigen::Matrix<double, kSize, kTargets> Solve() const {
    const Eigen::Matrix<double, kSize, kSize> moments = sums_.template topRows<kSize>();
    if constexpr (kSize <= 3) {
      return moments.inverse() * pulls();  // Several times as fast as a factorisation.
    } else {
      return moments.llt().solve(pulls());
    }
  }

 private:
  // The moments, and under them the pulls. An even number of rows fills the vectors.
  static constexpr int kRows = (kSize + kTargets + 1) / 2 * 2;
  Eigen::Matrix<double, kRows, kSize> sums_ = Eigen::Matrix<double, kRows, kSize>::Zero();
};

}  // namespace facet

#endif  // FACET_CORE_FITTING_NORMAL_EQUATIONS_H_
