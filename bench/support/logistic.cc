#include "bench/support/logistic.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "Eigen/Cholesky"

namespace facet::bench {

Fit FitLogistic(std::span<const Sample> samples) {
  constexpr int kNewtonSteps = 10;
  constexpr double kRidge = 5e-4;  // For a cue of unit variance.
  using Vector = Eigen::VectorXd;
  const auto count = samples.empty() ? 0 : std::ssize(samples.front().cues);
  const auto differs = [count](const Sample& sample) { return std::ssize(sample.cues) != count; };
  if (count == 0 || std::ranges::any_of(samples, differs))
    throw std::invalid_argument("a fit needs samples, all with the same number of cues");
  const auto cues_of = [count](const Sample& sample) -> Vector {
    return Eigen::VectorXf::Map(sample.cues.data(), count).cast<double>();
  };

  double total = 0;
  Vector sum = Vector::Zero(count);
  Vector squares = Vector::Zero(count);
  for (const Sample& sample : samples) {
    total += sample.weight;
    sum += sample.weight * cues_of(sample);
    squares += sample.weight * cues_of(sample).cwiseAbs2();
  }
  // The floor settles the weight of a cue that never varies.
  const Vector prior = (kRidge * (squares - sum.cwiseAbs2() / total)).cwiseMax(1e-7 * total);

  Fit fit;
  Vector weights = Vector::Zero(count);
  for (int step = 0; step < kNewtonSteps; ++step) {
    Vector slope = -prior.cwiseProduct(weights);
    Eigen::MatrixXd curvature = prior.asDiagonal();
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
  for (const double weight : weights) fit.weights.push_back(static_cast<float>(weight));
  return fit;
}

}  // namespace facet::bench
