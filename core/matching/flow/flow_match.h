// Dense optical flow: a global search for sparse matches, edge-aware interpolation between them,
// and variational refinement.

#ifndef FACET_CORE_MATCHING_FLOW_FLOW_MATCH_H_
#define FACET_CORE_MATCHING_FLOW_FLOW_MATCH_H_

#include <optional>

#include "core/base/context.h"
#include "core/geometry/background_motion.h"
#include "core/matching/flow/tuning.h"
#include "core/matching/matches.h"
#include "core/matching/working_frame.h"

namespace facet {

struct FlowHints {
  // Bounds each component. The search spans the whole image, and is repeated within the bound only
  // if it oversteps it. So a bound that the motion keeps to changes nothing.
  std::optional<int> max_motion;
  const Past* past = nullptr;  // The step before, in the first frame: see PredictUntrusted.
};

struct FlowMatches : TwoWayMatches {
  int bound = 0;  // A max_motion that would have changed nothing.
  BackgroundMotion camera;
};

// The images have the same size and the same number of channels, 1 or 3. The backward field is
// the forward one turned round, with occlusions resolved by which surface fits better. It serves
// visibility checks, and is no independent estimate.
FlowMatches MatchFlow(const WorkingFrame& from, const WorkingFrame& to, const FlowHints& hints,
                      const FlowTuning& tuning, Context& context);

}  // namespace facet

#endif  // FACET_CORE_MATCHING_FLOW_FLOW_MATCH_H_
