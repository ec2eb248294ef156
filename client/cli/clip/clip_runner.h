// Runs a clip of any kind: each step is written while the next is solved.

#ifndef FACET_CLIENT_CLI_CLIP_CLIP_RUNNER_H_
#define FACET_CLIENT_CLI_CLIP_CLIP_RUNNER_H_

#include <filesystem>
#include <optional>
#include <set>
#include <string>

#include "absl/status/status.h"
#include "client/cli/clip/clip_job.h"
#include "client/cli/pair/session.h"
#include "client/cli/parsing/extras.h"
#include "core/output/preview.h"

namespace facet {

struct Clip {
  std::filesystem::path output;
  Extras extras;  // The mask holds for every frame.
  std::optional<ColorScale> preview_scale;
  bool json = false;
  bool quiet = false;
};

// The names that --only can choose from: those of a step's files, and of the whole clip's.
std::set<std::string> PossibleClipNames(const PairJob& pair, const Extras& extras);

// The steps before a failure stay written.
absl::Status RunClip(const Clip& clip, ClipJob& job, const Session& session);

}  // namespace facet

#endif  // FACET_CLIENT_CLI_CLIP_CLIP_RUNNER_H_
