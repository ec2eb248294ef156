// The disparity along a stereo clip: a step for each frame.

#ifndef FACET_CLIENT_CLI_CLIP_STEREO_CLIP_H_
#define FACET_CLIENT_CLI_CLIP_STEREO_CLIP_H_

#include <memory>

#include "client/cli/clip/clip_job.h"

namespace facet {

// Frames without a right view hold both views side by side. `extras` must outlive the job.
std::unique_ptr<ClipJob> StereoClip(FrameSource frames, const Options& options,
                                    const Extras& extras);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_CLIP_STEREO_CLIP_H_
