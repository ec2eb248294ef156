// One step of a clip, from its frames to its result. A lone pair is a clip of one step.

#ifndef FACET_CORE_PIPELINE_STEP_H_
#define FACET_CORE_PIPELINE_STEP_H_

#include <memory>
#include <optional>

#include "absl/status/statusor.h"
#include "core/base/context.h"
#include "core/pipeline/clock.h"
#include "core/pipeline/plan.h"
#include "core/pipeline/views.h"
#include "core/scene/carry.h"
#include "core/scene/flow_scene.h"
#include "core/scene/repeats.h"
#include "core/scene/stereo_video.h"
#include "facet/result.h"

namespace facet {

// All that one step hands to the next. A copy is cheap, so a step that fails leaves no trace.
struct ClipState {
  Clock clock;
  RectificationMaps maps;
  RigMemory rig;

  // The newest frame on the working grid, and the image that it was made from. Stereo keeps only
  // the grey of its left view.
  std::optional<WorkingFrame> frame;
  std::weak_ptr<const Image> source;
  Repeats repeats;
  std::optional<double> new_frame_time;  // Of the last frame that was no repeat.

  std::shared_ptr<const RatedPartition> partition;  // Null at the start, and after a cut in flow.
  RegionTracks region_tracks;
  FlowMemory flow;
  StereoVideo stereo;
};

// The inputs have passed CheckInputs, and the clock has ticked. Leaves the summary's times to the
// caller.
absl::StatusOr<Result> RunStep(const Plan& plan, const StepInputs& inputs, ClipState& clip,
                               Context& context);

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_STEP_H_
