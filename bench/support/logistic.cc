#include "bench/support/logistic.h"

#include <algorithm>
#include <stdexcept>

#include "Eigen/Cholesky"
#include "bench/support/program.h"
#include "core/output/staged_files.h"

namespace facet::bench {

Fit FitLogistic(std::span<const Sample> samples, double caution) {
  constexpr int kNewtonSteps = 10;
  constexpr double kRidge = 5e-4;  // For a cue of unit variance.
  using Vector = Eigen::VectorXd;
  const auto count = samples.empty() ? 0 : std::ssize(samples.front().cues);
  const auto differs = [count](const Sample& sample) { return std::ssize(sample.cues) != count; };
  if (count == 0 || std::ranges::any_of(samples, differs))
    throw std::invalid_argument("a fit needs samples, all with the same number of cues");
  Eigen::MatrixXd cues(count, samples.size());
  Eigen::ArrayXd shares(samples.size());
  Eigen::ArrayXd right(samples.size());
  for (Eigen::Index i = 0; const Sample& sample : samples) {
    cues.col(i) = Eigen::VectorXf::Map(sample.cues.data(), count).cast<double>();
    shares[i] = sample.weight;
    right[i++] = sample.right ? 1 : 0;
  }
  shares /= shares.sum();
  const Vector variance = cues.cwiseAbs2() * shares.matrix() - (cues * shares.matrix()).cwiseAbs2();
  const Vector prior = (kRidge * variance).cwiseMax(caution);

  Fit fit;
  Vector weights = Vector::Zero(count);
  for (int step = 0; step < kNewtonSteps; ++step) {
    const Eigen::ArrayXd chance = (cues.transpose() * weights).array().logistic();
    const Vector slope = cues * (shares * (right - chance)).matrix() - prior.cwiseProduct(weights);
    Eigen::MatrixXd curvature = prior.asDiagonal();
    curvature.selfadjointView<Eigen::Lower>().rankUpdate(
        cues * (shares * chance * (1 - chance)).sqrt().matrix().asDiagonal());
    fit.loss = -(shares * (1 - right - chance).abs().max(1e-12).log()).sum();
    weights += curvature.llt().solve(slope);
  }
  for (const double weight : weights) fit.weights.push_back(static_cast<float>(weight));
  return fit;
}

std::string ListOf(std::span<const float> weights) {
  constexpr size_t kInALine = 10;
  std::string list = "{";
  for (size_t i = 0; i < weights.size(); ++i)
    absl::StrAppendFormat(&list, "%s%7.3fF,", i % kInALine == 0 ? "\n    " : "", weights[i]);
  return list + "}";
}

void SaveWeights(const std::filesystem::path& folder, const std::string& benchmark,
                 const std::string& header, const std::string& declaration,
                 const std::string& table) {
  std::filesystem::create_directories(folder);
  StagedFiles files(folder, folder);
  OrThrow(files.Add("weights.cc", absl::StrFormat(R"(// Written by `scripts/bench.sh %s`.

#include "%s"

namespace facet {

// NOLINTBEGIN(modernize-use-std-numbers): a weight may lie near any constant.
// clang-format off
%s = {
%s};
// clang-format on
// NOLINTEND(modernize-use-std-numbers)

}  // namespace facet
)",
                                                  benchmark, header, declaration, table)));
  OrThrow(files.Commit());
}

}  // namespace facet::bench
