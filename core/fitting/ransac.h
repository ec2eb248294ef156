// Finds the model that most data agree with, among many that agree with none.

#ifndef FACET_CORE_FITTING_RANSAC_H_
#define FACET_CORE_FITTING_RANSAC_H_

#include <concepts>
#include <limits>

namespace facet {

// An estimator holds the data. It makes a model from a random sample, scores one, and refines one
// by a step, after which it says whether another is worth taking.
template <typename E, typename Model>
concept EstimatorOf = requires(E estimator, Model model, int trial) {
  { estimator.Make(trial) } -> std::same_as<Model>;
  { estimator.Score(model) } -> std::floating_point;
  { estimator.Refine(model) } -> std::same_as<bool>;
};

template <typename Model>
struct Scored {
  // Of equals the earlier stays.
  void KeepBetter(const Model& other, double other_score) {
    if (other_score > score) *this = {other, other_score};
  }

  Model model;
  double score = -1;
};

struct RansacOptions {
  int trials = 0;
  int refinements = 0;
  double enough = std::numeric_limits<double>::infinity();  // The score that ends the trials.
  bool checked = false;  // The refined model stands only if it scores higher.
};

// The best of `best` and the trials, refined. Unless `checked`, the score is that from before.
template <typename Model, EstimatorOf<Model> Estimator>
Scored<Model> Ransac(Estimator estimator, Scored<Model> best, const RansacOptions& options) {
  for (int trial = 0; trial < options.trials && best.score < options.enough; ++trial) {
    const Model model = estimator.Make(trial);
    best.KeepBetter(model, estimator.Score(model));
  }
  Model refined = best.model;
  for (int step = 0; step < options.refinements; ++step) {
    if (!estimator.Refine(refined)) break;
  }
  if (!options.checked) return {refined, best.score};
  best.KeepBetter(refined, estimator.Score(refined));
  return best;
}

}  // namespace facet

#endif  // FACET_CORE_FITTING_RANSAC_H_
