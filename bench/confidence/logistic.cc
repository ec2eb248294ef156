#include "bench/confidence/logistic.h"

#include <cmath>

#include "Eigen/Cholesky"

namespace facet::bench {

Fit FitLogistic(const std::vector<Sample>& samples) {
  constexpr int kNewtonSteps = 10;
  constexpr double kRidge = 5e-4;  // For a cue of unit variance.
  using Vector = Eigen::Matrix<double, kCueCount, 1>;
  using Matrix = Eigen::Matrix<double, kCueCount, kCueCount>;
  const auto cues_of = [](const Sample& sample) -> Vector {
    return Eigen::Matrix<float, kCueCount, 1>(sample.cues.data()).cast<double>();
  };

  double total = 0;
  Vector sum = Vector::Zero();
  Vector squares = Vector::Zero();
  for (const Sample& sample : samples) {
    total += sample.weight;
    sum += sample.weight * cues_of(sample);
    squares += sample.weight * cues_of(sample).cwiseAbs2();
  }
  // The floor settles the weight of a cue that never varies.
  const Vector prior = (kRidge * (squares - sum.cwiseAbs2() / total)).cwiseMax(1e-7 * total);

  Fit fit;
  Vector weights = Vector::Zero();
  for (int step = 0; step < kNewtonSteps; ++step) {
    Vector slope = -prior.cwiseProduct(weights);
    Matrix curvature = prior.asDiagonal();
    fit.loss = 0;
    for (const Sample& sample : samples) {
      const Vector cues = cues_of(sample);
      const double chance = 1 / (1 + std::exp(-weights.dot(cues)));
      slope += sample.weight * ((sample.right ? 1 : 0) - chance) * cues;
      curvature.noalias() += (sample.weight * chance * (1 - chance) * cues) * cues.transpose();
      fit.loss -= sample.weight / total * std::log(sample.right ? chance : 1 - chance);
    }
    weights += curvature.llt().solve(slope);
  }
  for (int i = 0; i < weights.size(); ++i) fit.weights[i] = static_cast<float>(weights[i]);
  return fit;
}

}  // namespace facet::bench
