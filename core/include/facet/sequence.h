// Optical flow or disparity along a clip, with regions and objects that are followed from frame to
// frame.

#ifndef FACET_SEQUENCE_H_
#define FACET_SEQUENCE_H_

#include <memory>
#include <optional>

#include "absl/status/statusor.h"
#include "facet/calibration.h"
#include "facet/options.h"
#include "facet/raster.h"
#include "facet/result.h"
#include "facet/solve.h"

namespace facet {

// What may come with a frame.
struct FrameExtras {
  std::optional<double> time;  // When it was taken, in seconds. Times must rise.
  // As in Inputs. For flow, they are of the step that ends at this frame.
  Field initial;
  Raster<uint8_t> initial_confidence;
};

// Each step starts from the motion of the one before, and asks the earlier frame about what the
// next one hides. Its regions and objects carry a `track_id`. At a cut the step has the warning
// NO_CORRESPONDENCE and all tracks end. Memory does not grow with the length of the clip.
//
// One thread at a time may use a sequence.
class FlowSequence {
 public:
  explicit FlowSequence(const Options& options = {});
  FlowSequence(FlowSequence&&) noexcept;
  FlowSequence& operator=(FlowSequence&&) noexcept;
  ~FlowSequence();

  // Returns the flow from the frame before to this one, so nothing for the first. Fails as
  // SolveFlow does, and then leaves the sequence as it was, as does a callback that throws.
  absl::StatusOr<std::optional<Result>> Add(Image frame, const Control& control = {});
  absl::StatusOr<std::optional<Result>> AddWith(const FrameExtras& extras, Image frame,
                                                const Control& control = {});

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// Each step starts from the planes, the range and the alignment of the one before. With a
// calibration, steps after the first have the camera's motion, each object's own, and the flow that
// they imply. Memory does not grow with the length of the clip.
//
// One thread at a time may use a sequence.
class DisparitySequence {
 public:
  explicit DisparitySequence(const Options& options = {},
                             std::optional<Calibration> calibration = std::nullopt);
  DisparitySequence(DisparitySequence&&) noexcept;
  DisparitySequence& operator=(DisparitySequence&&) noexcept;
  ~DisparitySequence();

  // Returns this frame's result. Fails as SolveDisparity does, and then leaves the sequence as it
  // was, as does a callback that throws.
  absl::StatusOr<Result> Add(Image left, Image right, const Control& control = {});
  absl::StatusOr<Result> AddWith(const FrameExtras& extras, Image left, Image right,
                                 const Control& control = {});

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace facet

#endif  // FACET_SEQUENCE_H_
