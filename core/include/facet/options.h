// What a caller can choose about a solve.

#ifndef FACET_OPTIONS_H_
#define FACET_OPTIONS_H_

#include <optional>

namespace facet {

enum class Problem { kDisparity, kFlow };

enum class Preset {
  // A plane or an affine motion for each region, with rising accuracy and time.
  kFast,
  kBalanced,  // The default.
  kBest,
  kPaper,  // Algorithm 1 of Cai et al., with the paper's settings.
};

// What a region holds.
enum class ModelKind { kConstant, kAffine };

// An unset option takes the preset's default. Setting one that does not apply to the preset or to
// the problem is an error.
struct Options {
  std::optional<Preset> preset;
  std::optional<double> lambda;  // The price of one unit of boundary.

  std::optional<int> regions;          // At most this many: those that matter most.
  std::optional<int> min_region_size;  // In pixels.
  std::optional<ModelKind> model;

  // The search range in pixels, found from the images where it is unset. A maximum disparity alone
  // implies a minimum of 0; the motion bounds each component of the flow.
  std::optional<int> min_disparity;
  std::optional<int> max_disparity;
  std::optional<int> max_motion;

  // Algorithm 1 and its initial guess.
  std::optional<bool> box;         // The paper's mu: keep the field inside the range.
  std::optional<int> iterations;   // How many steps to run.
  std::optional<double> eta;       // The coupling of the first step.
  std::optional<double> sigma;     // Multiplies the coupling after every step.
  std::optional<int> block_size;   // The side of the blocks that are matched.
  std::optional<int> median_size;  // The side of the median filter on the matches.

  friend bool operator==(const Options&, const Options&) = default;
};

}  // namespace facet

#endif  // FACET_OPTIONS_H_
