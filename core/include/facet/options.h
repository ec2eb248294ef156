// What a caller can choose about a solve.

#ifndef FACET_OPTIONS_H_
#define FACET_OPTIONS_H_

#include <array>
#include <optional>

namespace facet {

enum class Problem { kDisparity, kFlow };

enum class Preset {
  // A plane or an affine motion for each region, with rising effort: kBest spends the most.
  kFast,
  kBalanced,  // The default.
  kBest,
  kPaper,     // Algorithm 1 of Cai et al., with the paper's settings.
  kTwoStage,  // Their baseline: a total-variation field, and then a Potts partition of it.
  kRealtime,  // The same kind of result as kFast, in the least time: for a camera's rate.
};

// What a region holds.
enum class ModelKind { kConstant, kAffine };

// What the paper's models take to be the same in both images.
enum class DataTermKind { kBrightness, kRobust };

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

  std::optional<double> scale;  // Solve at this share of the size. Results are in input pixels.
  std::optional<bool> rectify;  // Undistort and rectify raw views by their calibration.
  // Solve in the second image's pixels: the backward flow, or the right view's disparity, where
  // right(x, y) shows the same point as left(x + d, y).
  std::optional<bool> reverse;

  // Algorithm 1 and its initial guess.
  std::optional<bool> box;          // The paper's mu: keep the field inside the range.
  std::optional<int> iterations;    // How many steps to run.
  std::optional<double> eta;        // The coupling of the first step.
  std::optional<double> sigma;      // Multiplies the coupling after every step.
  std::optional<int> block_size;    // The side of the blocks that are matched.
  std::optional<int> median_size;   // The side of the median filter on the matches.
  std::optional<int> neighborhood;  // 4, or 8 to count diagonal jumps too.
  std::optional<DataTermKind> data_term;
  std::optional<double> alpha1;  // The two-stage method's weight of total variation.
  std::optional<double> alpha2;  // Its price of a jump, in place of lambda.

  // These two make values unknown (NaN) after the solve, and leave labels and regions as they are.
  std::optional<double> min_confidence;  // The field and the depth, under this probability.
  std::optional<double> max_depth;       // The depth, beyond this many metres.

  // The way up in the camera's frame, for finding the ground. Unset, the camera may be tilted by up
  // to 60 degrees.
  std::optional<std::array<double, 3>> up;
  // With `rectify`: the width of the rectified views, in degrees.
  std::optional<double> field_of_view;
  // For a clip: frames a second, which give a time to each frame that has none of its own.
  std::optional<double> fps;
  // Solve with a calibration that is probably wrong for the images, and only warn of it.
  std::optional<bool> trust_calibration;

  // In metres, so these need a calibration. Unset, the first two follow from the camera's height.
  std::optional<double> step_height;    // What rises or falls by more is an obstacle or a drop.
  std::optional<double> clearance;      // What is higher above the ground is overhead.
  std::optional<double> camera_height;  // With `up`: gives the ground also where none is in view.

  friend bool operator==(const Options&, const Options&) = default;
};

}  // namespace facet

#endif  // FACET_OPTIONS_H_
