// The flow along a clip: a step from each frame to the next.

#ifndef FACET_CLIENT_CLI_CLIP_FLOW_CLIP_H_
#define FACET_CLIENT_CLI_CLIP_FLOW_CLIP_H_

#include <memory>

#include "client/cli/clip/clip_job.h"

namespace facet {

// `extras` must outlive it.
std::unique_ptr<ClipJob> FlowClip(FrameSource frames, const Options& options, const Extras& extras);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_CLIP_FLOW_CLIP_H_
