#include "core/pipeline/validate.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "core/base/status.h"
#include "core/pipeline/option_table.h"
#include "core/pipeline/presets.h"

namespace facet {
namespace {

absl::Status CheckApplies(const OptionSpec& spec, Problem problem, Preset preset) {
  if (!spec.AppliesTo(problem)) {
    return BadInput("OPTION_NOT_APPLICABLE", "`%s` does not apply to %s; leave it out", spec.name,
                    NameOf(problem));
  }
  if (spec.AppliesTo(preset)) return absl::OkStatus();
  const std::string presets =
      absl::StrJoin(spec.presets, " or ", [](std::string* out, Preset p) { *out += NameOf(p); });
  const std::string cure = spec.substitute.empty()
                               ? "leave it out, or set `preset` to " + presets
                               : absl::StrFormat("set `%s` in its place", spec.substitute);
  return BadInput("OPTION_NOT_APPLICABLE", "`%s` does not apply to the preset %s; %s", spec.name,
                  NameOf(preset), cure);
}

std::string RuleOf(const OptionSpec& spec) {
  if (spec.min + spec.step == spec.max) return absl::StrFormat("%g or %g", spec.min, spec.max);
  return absl::StrFormat("%s number from %.10g to %.10g", spec.step == 2 ? "an odd" : "a", spec.min,
                         spec.max);
}

absl::Status CheckNumber(const OptionSpec& spec, double value) {
  // Written so that NaN fails.
  const bool in_range = value >= spec.min && value <= spec.max;
  if (in_range && (spec.step == 0 || std::fmod(value - spec.min, spec.step) == 0))
    return absl::OkStatus();
  return BadInput("OPTION_INVALID", "`%s` is %.10g, but must be %s", spec.name, value,
                  RuleOf(spec));
}

absl::Status CheckDirection(const OptionSpec& spec, const std::vector<double>& direction) {
  if (std::ranges::all_of(direction, [](double value) { return std::isfinite(value); }) &&
      std::ranges::any_of(direction, [](double value) { return value != 0; })) {
    return absl::OkStatus();
  }
  return BadInput("OPTION_INVALID", "`%s` is %s, but must be three finite numbers, not all zero",
                  spec.name, absl::StrJoin(direction, ","));
}

absl::Status CheckValue(const OptionSpec& spec, const OptionValue& value) {
  if (const int* number = std::get_if<int>(&value)) return CheckNumber(spec, *number);
  if (const double* number = std::get_if<double>(&value)) return CheckNumber(spec, *number);
  const auto* direction = std::get_if<std::vector<double>>(&value);
  return direction != nullptr ? CheckDirection(spec, *direction) : absl::OkStatus();
}

absl::Status CheckRange(const Options& options) {
  const int min = options.min_disparity.value_or(0);
  if (min <= options.max_disparity.value_or(min)) return absl::OkStatus();
  return BadInput("OPTION_INVALID",
                  "`min_disparity` is %d%s, which is above `max_disparity`, %d; lower the minimum "
                  "or raise the maximum",
                  min, options.min_disparity ? "" : " when it is not set", *options.max_disparity);
}

absl::Status CheckOptions(Problem problem, const Options& options) {
  for (const OptionSpec& spec : OptionTable()) {
    const std::optional<OptionValue> value = spec.get(options);
    if (!value) continue;
    FACET_RETURN_IF_ERROR(CheckApplies(spec, problem, options.preset.value_or(kDefaultPreset)));
    FACET_RETURN_IF_ERROR(CheckValue(spec, *value));
  }
  if (options.field_of_view && options.rectify != true) {
    return BadInput("OPTION_NOT_APPLICABLE",
                    "`field_of_view` needs `rectify`; add it, or leave both out");
  }
  if (options.camera_height && !options.up) {
    return BadInput("OPTION_NOT_APPLICABLE",
                    "`camera_height` needs `up`, which is 0,-1,0 for a level camera; add it, or "
                    "leave both out");
  }
  if (options.clearance && *options.clearance <= options.step_height.value_or(0)) {
    return BadInput("OPTION_INVALID", "`clearance` is %g, but must be above `step_height`, %g",
                    *options.clearance, options.step_height.value_or(0));
  }
  return CheckRange(options);
}

}  // namespace

absl::Status Validate(Problem problem, const Options& options) {
  FACET_RETURN_IF_ERROR(CheckOptions(problem, options));
  if (options.fps)
    return BadInput("OPTION_NOT_APPLICABLE", "`fps` is for a clip, not one pair; leave it out");
  return absl::OkStatus();
}

absl::Status ValidateUncalibrated(const Options& options) {
  for (const auto& [name, given] :
       {std::pair("rectify", options.rectify.value_or(false)),
        std::pair("max_depth", options.max_depth.has_value()),
        std::pair("step_height", options.step_height.has_value()),
        std::pair("clearance", options.clearance.has_value()),
        std::pair("camera_height", options.camera_height.has_value()),
        std::pair("trust_calibration", options.trust_calibration == true)}) {
    if (!given) continue;
    return BadInput("CALIBRATION_MISSING",
                    "`%s` needs the cameras' geometry; give it as `calibration`", name);
  }
  return absl::OkStatus();
}

absl::Status ValidateSequence(Problem problem, const Options& options) {
  if (options.reverse.value_or(false)) {
    return BadInput("OPTION_NOT_APPLICABLE",
                    problem == Problem::kFlow
                        ? "`reverse` does not apply to a sequence; give the frames in reverse order"
                        : "`reverse` does not apply to a sequence; leave it out");
  }
  return CheckOptions(problem, options);
}

}  // namespace facet
