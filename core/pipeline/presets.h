// What each preset means. No other part of the solver knows a preset's name.

#ifndef FACET_CORE_PIPELINE_PRESETS_H_
#define FACET_CORE_PIPELINE_PRESETS_H_

#include <variant>

#include "core/paper/direct_method.h"
#include "core/paper/two_stage_method.h"
#include "core/pipeline/affine_method.h"
#include "facet/options.h"

namespace facet {

struct Plan {
  std::variant<AffineMethod, DirectMethod, TwoStageMethod> method;
  // The caller's, with the preset's defaults. Those that depend on the images stay unset.
  Options options;
};

Plan MakePlan(Problem problem, const Options& options);

}  // namespace facet

#endif  // FACET_CORE_PIPELINE_PRESETS_H_
