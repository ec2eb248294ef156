// What each preset means. No other part of the solver knows a preset's name or its defaults.

#ifndef FACET_CORE_PIPELINE_PRESETS_H_
#define FACET_CORE_PIPELINE_PRESETS_H_

#include <optional>
#include <string>

#include "core/pipeline/affine_method.h"
#include "core/pipeline/option_table.h"
#include "facet/options.h"

namespace facet {

inline constexpr Preset kDefaultPreset = Preset::kBalanced;

inline bool IsPaperPreset(Preset preset) {
  return preset == Preset::kPaper || preset == Preset::kTwoStage;
}

inline bool FindsObjects(const Options& options) {
  return !IsPaperPreset(options.preset.value_or(kDefaultPreset));
}

// Between the frames of a stereo clip. Seeds lie wider than for flow, since only a few motions are
// fitted.
inline constexpr FlowTuning kClipMatching = {.seed_spacing = 5};

// Those that depend on the images stay unset.
Options DefaultsOf(Preset preset, Problem problem);

// For a preset other than the paper's two. `given` says that the caller brings the matches.
AffineMethod AffineMethodOf(Preset preset, Problem problem, bool given);

// The option's help with its defaults, as in "... (default 4; two-stage: 8)".
std::string HelpOf(const OptionSpec& spec, std::optional<Problem> problem);

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_PRESETS_H_
