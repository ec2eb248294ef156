#include "core/pipeline/option_table.h"

#include <algorithm>
#include <array>
#include <type_traits>

#include "absl/strings/str_join.h"
#include "core/base/status.h"
#include "core/image/displacement.h"

namespace facet {
namespace {

constexpr double kMaxCount = 1e9;

template <typename T>
OptionSpec Bind(std::optional<T> Options::* member, OptionSpec spec) {
  spec.type = std::is_same_v<T, bool>  ? OptionSpec::Type::kBool
              : std::is_same_v<T, int> ? OptionSpec::Type::kInt
                                       : OptionSpec::Type::kDouble;
  spec.get = [member](const Options& options) -> std::optional<OptionValue> {
    return options.*member;
  };
  spec.set = [member](Options& options, const OptionValue& value) {
    options.*member = std::get<T>(value);
    return absl::OkStatus();
  };
  return spec;
}

template <typename Enum>
  requires std::is_enum_v<Enum>
OptionSpec Bind(std::optional<Enum> Options::* member, OptionSpec spec) {
  spec.type = OptionSpec::Type::kChoice;
  spec.get = [member, choices = spec.choices](const Options& options) {
    const std::optional<Enum>& value = options.*member;
    return value ? std::optional<OptionValue>(choices.at(static_cast<size_t>(*value)))
                 : std::nullopt;
  };
  spec.set = [member, name = spec.name, choices = spec.choices](Options& options,
                                                                const OptionValue& value) {
    const auto found = std::ranges::find(choices, std::get<std::string>(value));
    if (found == choices.end()) {
      return BadInput("OPTION_INVALID", "`%s` must be one of %s", name,
                      absl::StrJoin(choices, ", "));
    }
    options.*member = static_cast<Enum>(found - choices.begin());
    return absl::OkStatus();
  };
  return spec;
}

OptionSpec Bind(std::optional<std::array<double, 3>> Options::* member, OptionSpec spec) {
  spec.type = OptionSpec::Type::kDirection;
  spec.get = [member](const Options& options) -> std::optional<OptionValue> {
    const auto& value = options.*member;
    if (!value) return std::nullopt;
    return std::vector<double>(value->begin(), value->end());
  };
  spec.set = [member, name = spec.name](Options& options, const OptionValue& value) {
    const auto& numbers = std::get<std::vector<double>>(value);
    if (numbers.size() != 3) {
      return BadInput("OPTION_INVALID", "`%s` must be three numbers, x, y and z, but has %d", name,
                      numbers.size());
    }
    std::ranges::copy(numbers, (options.*member).emplace().begin());
    return absl::OkStatus();
  };
  return spec;
}

std::vector<OptionSpec> MakeTable() {
  const std::vector<Preset> affine = {Preset::kRealtime, Preset::kFast, Preset::kBalanced,
                                      Preset::kBest};
  const std::vector<Preset> paper = {Preset::kPaper, Preset::kTwoStage};
  const auto height = [&](const char* name, const char* help) -> OptionSpec {
    return {.name = name,
            .help = help,
            .min = 1e-6,
            .max = 1e6,
            .problem = Problem::kDisparity,
            .presets = affine};
  };
  return {
      Bind(&Options::preset,
           {.name = "preset", .help = "The method and its settings", .choices = PresetNames()}),
      Bind(&Options::lambda,
           {.name = "lambda",
            .help = "The price of one unit of boundary: higher gives fewer regions",
            .max = 1e6,
            .presets = {Preset::kRealtime, Preset::kFast, Preset::kBalanced, Preset::kBest,
                        Preset::kPaper},
            .substitute = "alpha2"}),
      Bind(&Options::regions, {.name = "regions",
                               .help = "Return at most this many regions: those that matter most",
                               .min = 1,
                               .max = kMaxCount}),
      Bind(&Options::min_region_size, {.name = "min_region_size",
                                       .help = "Join regions of fewer pixels to a neighbour",
                                       .min = 1,
                                       .max = kMaxCount}),
      Bind(&Options::model, {.name = "model",
                             .help = "What a region holds",
                             .choices = {"constant", "affine"},
                             .presets = affine}),
      Bind(&Options::min_disparity,
           {.name = "min_disparity",
            .help = "The smallest disparity to search, in pixels (default: found from the images)",
            .min = -kMaxRange,
            .max = kMaxRange,
            .problem = Problem::kDisparity}),
      Bind(&Options::max_disparity,
           {.name = "max_disparity",
            .help = "The largest disparity to search, in pixels; alone, it implies a minimum of 0",
            .min = -kMaxRange,
            .max = kMaxRange,
            .problem = Problem::kDisparity}),
      Bind(&Options::max_motion, {.name = "max_motion",
                                  .help = "The largest motion to search along each axis, in pixels "
                                          "(default: found from the images)",
                                  .max = kMaxRange,
                                  .problem = Problem::kFlow}),
      Bind(&Options::scale,
           {.name = "scale",
            .help = "Solve at this share of the size, for speed; results stay in input pixels",
            .min = 0.01,
            .max = 1}),
      Bind(&Options::rectify, {.name = "rectify",
                               .help = "Undistort and rectify raw views by their calibration",
                               .problem = Problem::kDisparity}),
      Bind(&Options::field_of_view,
           {.name = "field_of_view",
            .help = "The width of the rectified views, in degrees (default: the calibration's)",
            .min = 1,
            .max = 170,
            .problem = Problem::kDisparity}),
      Bind(&Options::trust_calibration,
           {.name = "trust_calibration",
            .help = "Solve with a calibration that seems wrong for the images, and only warn",
            .problem = Problem::kDisparity}),
      Bind(&Options::fps,
           {.name = "fps",
            .help = "A clip's frames a second, evenly spaced (default: the frames' own times)",
            .min = 1e-6,
            .max = 1e6}),
      Bind(&Options::reverse,
           {.name = "reverse",
            .help = "Solve in the second image's pixels: the right view, or the backward flow"}),
      Bind(&Options::min_confidence,
           {.name = "min_confidence",
            .help = "Make values unknown where their chance of being right, from 0 to 1, is lower",
            .max = 1}),
      Bind(&Options::max_depth, {.name = "max_depth",
                                 .help = "Make the depth unknown beyond this many metres",
                                 .min = 1e-6,
                                 .max = 1e9,
                                 .problem = Problem::kDisparity}),
      Bind(&Options::up, {.name = "up",
                          .help = "The way up in the camera's frame, for finding the ground; "
                                  "0,-1,0 if it is level (default: found from the images)",
                          .problem = Problem::kDisparity,
                          .presets = affine}),
      Bind(&Options::step_height, height("step_height",
                                         "What rises or falls by more metres is an obstacle or a "
                                         "drop (default: an eighth of the camera's height)")),
      Bind(&Options::clearance, height("clearance",
                                       "What is more metres above the ground is overhead (default: "
                                       "1.25 of the camera's height)")),
      Bind(&Options::camera_height,
           height("camera_height",
                  "In metres; with the way up, it gives the ground also where none is in view "
                  "(default: found from the images)")),
      Bind(&Options::box,
           {.name = "box", .help = "Keep the field inside the range", .presets = paper}),
      Bind(&Options::iterations, {.name = "iterations",
                                  .help = "Steps of the paper's algorithm",
                                  .min = 1,
                                  .max = 10000,
                                  .presets = paper}),
      Bind(&Options::eta, {.name = "eta",
                           .help = "The coupling of the first step",
                           .min = 1e-9,
                           .max = 1e6,
                           .presets = paper}),
      Bind(&Options::sigma, {.name = "sigma",
                             .help = "The coupling's growth in each step",
                             .min = 1.0001,
                             .max = 100,
                             .presets = paper}),
      Bind(&Options::block_size, {.name = "block_size",
                                  .help = "The side of the matched blocks",
                                  .min = 3,
                                  .max = 31,
                                  .step = 2,
                                  .presets = paper}),
      Bind(&Options::median_size,
           {.name = "median_size",
            .help = "The side of the median filter on the matches; 1 turns it off",
            .min = 1,
            .max = 31,
            .step = 2,
            .presets = paper}),
      Bind(&Options::neighborhood, {.name = "neighborhood",
                                    .help = "4, or 8 to count diagonal jumps too",
                                    .min = 4,
                                    .max = 8,
                                    .step = 4,
                                    .presets = paper}),
      Bind(&Options::data_term,
           {.name = "data_term",
            .help = "What both images share; robust survives a change of light",
            .choices = {"brightness", "robust"},
            .presets = paper}),
      Bind(&Options::alpha1, {.name = "alpha1",
                              .help = "The weight of total variation in the first stage",
                              .max = 1e6,
                              .presets = {Preset::kTwoStage}}),
      Bind(&Options::alpha2, {.name = "alpha2",
                              .help = "In place of lambda: the price of a jump",
                              .max = 1e6,
                              .presets = {Preset::kTwoStage}}),
  };
}

}  // namespace

bool OptionSpec::AppliesTo(Preset to) const {
  return presets.empty() || std::ranges::count(presets, to) > 0;
}

const std::vector<OptionSpec>& OptionTable() {
  static const std::vector<OptionSpec> table = MakeTable();
  return table;
}

const std::vector<std::string>& PresetNames() {
  static const std::vector<std::string> names = {"fast",  "balanced",  "best",
                                                 "paper", "two-stage", "realtime"};
  return names;
}

const std::string& NameOf(Preset preset) { return PresetNames().at(static_cast<size_t>(preset)); }

const std::string& NameOf(Problem problem) {
  static const std::vector<std::string> names = {"disparity", "flow"};
  return names.at(static_cast<size_t>(problem));
}

}  // namespace facet
