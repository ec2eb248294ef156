// A quick look at how two images relate, by matching a hundred corners with a wide search. It
// assumes little, so it sees what a dense matcher would silently get wrong.

#ifndef FACET_CORE_MATCHING_INSPECT_PROBES_H_
#define FACET_CORE_MATCHING_INSPECT_PROBES_H_

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/base/context.h"
#include "core/matching/working_frame.h"
#include "facet/options.h"
#include "facet/raster.h"

namespace facet {

// first(x, y) looks like second(x + dx, y + dy).
struct Probe {
  float x;
  float y;
  float dx;
  float dy;
};

struct Survey {
  int cells = 0;               // Of a grid over the first image; 0 if it is too small to tell much.
  int textured = 0;            // The cells that hold a corner.
  std::vector<Probe> matched;  // The corners that match well, and much as a neighbour does.
  bool grainy = false;         // Its corners fade from a distance, as those of sensor noise do.
};

// The value that this share of the probes stay under. There must be one.
template <typename Value>
float Quantile(const std::vector<Probe>& probes, double share, Value value) {
  std::vector<float> values(probes.size());
  std::ranges::transform(probes, values.begin(), value);
  const auto at = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::ranges::nth_element(values, at);
  return *at;
}

// For flow it searches anywhere. For disparity it searches some 24 rows up and down, in a picture
// that is `reduction` times as large as these.
Survey SurveyPair(Problem problem, const WorkingFrame& first, const WorkingFrame& second,
                  float reduction, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_INSPECT_PROBES_H_
