// Runs a clip of either kind: each step is written while the next is solved.

#ifndef FACET_CLIENT_CLI_RUN_CLIP_H_
#define FACET_CLIENT_CLI_RUN_CLIP_H_

#include "absl/status/status.h"
#include "client/cli/run/session.h"

namespace facet {

// The steps before a failure stay written.
absl::Status RunClip(const CliJob& job, FrameSource& frames, const Session& session);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_RUN_CLIP_H_
