#include "core/pipeline/presets.h"

#include "core/options/option_table.h"
#include "core/options/validate.h"

namespace facet {
namespace {

Options DefaultsOf(Problem problem, Preset preset) {
  const bool flow = problem == Problem::kFlow;
  return {.preset = preset,
          .lambda = flow ? 0.1 : 0.5,
          .min_disparity = 0,
          .box = !flow,
          .iterations = 100,
          .eta = 0.01,
          .sigma = 1.05,
          .block_size = 7,
          .median_size = 7};
}

}  // namespace

Options WithDefaults(Problem problem, Options options) {
  const Options defaults = DefaultsOf(problem, options.preset.value_or(kDefaultPreset));
  for (const OptionSpec& spec : OptionTable()) {
    const std::optional<OptionValue> value = spec.get(defaults);
    if (value && !spec.get(options) && spec.AppliesTo(problem)) {
      spec.set(options, *value).IgnoreError();  // A value that `get` gave is always accepted.
    }
  }
  return options;
}

}  // namespace facet
