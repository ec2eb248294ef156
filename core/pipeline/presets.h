// What each preset means. No other part of the solver knows a preset's name.

#ifndef FACET_CORE_PIPELINE_PRESETS_H_
#define FACET_CORE_PIPELINE_PRESETS_H_

#include "facet/options.h"

namespace facet {

// The caller's options, with the preset's defaults for those that apply and are unset.
Options WithDefaults(Problem problem, Options options);

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_PRESETS_H_
