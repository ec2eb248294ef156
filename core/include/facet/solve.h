// The two solve calls. Both are thread-safe, and give the same rasters for any thread count and
// CPU.

#ifndef FACET_SOLVE_H_
#define FACET_SOLVE_H_

#include <functional>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "facet/calibration.h"
#include "facet/options.h"
#include "facet/raster.h"
#include "facet/result.h"

namespace facet {

struct Inputs {
  Image first;    // The left view, or the earlier frame.
  Image second;   // The right view, or the later frame.
  Field initial;  // Optional: another method's field, in place of facet's own matching.
  std::optional<Calibration> calibration;  // For disparity: gives depth and planes.
  // Optional, with `initial`: over 255, the chance that each of its values is right.
  Raster<uint8_t> initial_confidence;
};

struct Progress {
  std::string stage;
  double fraction = 0;  // Of the whole solve. It never falls.
  int iteration = 0;    // Within the stage; 0 where the stage has none.
  std::optional<double> energy;
};

// Those that are not chosen stay empty in the result, which saves their time.
struct RasterChoice {
  bool field = true;
  bool labels = true;
  bool confidence = true;
  bool occlusion = true;
  bool depth = true;
  bool rectified = true;
  bool outlines = true;
  bool flow_to_previous = true;
  bool kinds = true;
};

// How a solve runs. Nothing here changes a value of its result.
struct Control {
  int threads = 0;  // 0 takes one for each CPU that the process may use.
  // Called on the solving thread at every step forward and every few milliseconds in between, so
  // the same progress may arrive many times. Returning false cancels the solve.
  std::function<bool(const Progress&)> on_progress;
  RasterChoice rasters;
};

// These fail with INVALID_ARGUMENT for bad inputs or options, CANCELLED when `on_progress` says so,
// and RESOURCE_EXHAUSTED when memory runs out.
absl::StatusOr<Result> SolveDisparity(const Inputs& inputs, const Options& options = {},
                                      const Control& control = {});
absl::StatusOr<Result> SolveFlow(const Inputs& inputs, const Options& options = {},
                                 const Control& control = {});

}  // namespace facet

#endif  // FACET_SOLVE_H_
