// Logistic regression on the cues to the confidence.

#ifndef FACET_BENCH_CONFIDENCE_LOGISTIC_H_
#define FACET_BENCH_CONFIDENCE_LOGISTIC_H_

#include <vector>

#include "core/matching/confidence/weights.h"

namespace facet::bench {

struct Sample {
  CueValues cues;
  bool right = false;
  double weight = 0;
};

struct Fit {
  CueValues weights;
  double loss = 0;  // The mean negative log-likelihood.
};

// The likeliest weights, under a weak prior that keeps those of similar cues from growing apart.
Fit FitLogistic(const std::vector<Sample>& samples);

}  // namespace facet::bench

#endif  // FACET_BENCH_CONFIDENCE_LOGISTIC_H_
