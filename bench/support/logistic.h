// Logistic regression on any number of cues.

#ifndef FACET_BENCH_SUPPORT_LOGISTIC_H_
#define FACET_BENCH_SUPPORT_LOGISTIC_H_

#include <filesystem>
#include <span>
#include <string>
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
// `caution` is the least strength of that prior, for a cue that hardly varies.
// Throws unless there are samples, all with the same number of cues.
Fit FitLogistic(std::span<const Sample> samples, double caution = 1e-7);

// As C++, in braces.
std::string ListOf(std::span<const float> weights);

// Writes `folder`/weights.cc, in which `table` initialises the `declaration` from that header.
void SaveWeights(const std::filesystem::path& folder, const std::string& benchmark,
                 const std::string& header, const std::string& declaration,
                 const std::string& table);

}  // namespace facet::bench

#endif  // FACET_BENCH_SUPPORT_LOGISTIC_H_
