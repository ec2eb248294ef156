// A fitted function from some cues to a few log-odds: a perceptron with one small hidden layer.

#ifndef FACET_CORE_FITTING_NETWORK_H_
#define FACET_CORE_FITTING_NETWORK_H_

#include <span>

#include "facet/raster.h"

namespace facet {

inline constexpr int kHiddenUnits = 16;

// The weights are the hidden units' biases, then theirs for each cue in turn, and then for each
// answer a bias and one for each unit.
constexpr int NetworkSize(int cues, int answers) {
  return kHiddenUnits * (1 + cues) + answers * (1 + kHiddenUnits);
}

// A raster for `count` cases, one to a column, with the spare columns that RunNetwork needs.
inline Raster<float> MakeCases(int count, int rows) { return {(count + 15) / 16 * 16, rows, 0}; }

// Each row of the two rasters is one cue or answer. Cues should lie from about -1 to 1.
void RunNetwork(std::span<const float> weights, const Raster<float>& cues, Raster<float>& answers);

}  // namespace facet

#endif  // FACET_CORE_FITTING_NETWORK_H_
