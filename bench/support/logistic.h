// Logistic regression on any number of cues.

#ifndef FACET_BENCH_SUPPORT_LOGISTIC_H_
#define FACET_BENCH_SUPPORT_LOGISTIC_H_

#include <span>
#include <vector>

namespace facet::bench {

struct Sample {
  std::vector<float> cues;  // For an intercept, let one of them always be 1.
  bool right = false;
  double weight = 1;
};

struct Fit {
  std::vector<float> weights;  // One for each cue.
  double loss = 0;             // The mean negative log-likelihood.
};

// The likeliest weights, under a weak prior that keeps those of similar cues from growing apart.
// Throws unless there are samples, all with the same number of cues.
Fit FitLogistic(std::span<const Sample> samples);

}  // namespace facet::bench

#endif  // FACET_BENCH_SUPPORT_LOGISTIC_H_
