#include "client/cli/parsing/extras.h"

#include <utility>

#include "absl/strings/str_split.h"
#include "client/cli/parsing/arguments.h"
#include "core/base/status.h"
#include "core/io/file.h"

namespace facet {
namespace {

absl::Status ParseUnit(const std::string& text, Extras& extras) {
  constexpr std::pair<const char*, LengthUnit> kUnits[] = {
      {"m", LengthUnit::kMeter}, {"cm", LengthUnit::kCentimeter}, {"mm", LengthUnit::kMillimeter}};
  for (const auto& [name, unit] : kUnits) {
    if (text != name) continue;
    extras.calibration_unit = unit;
    return absl::OkStatus();
  }
  return BadValue("--calibration-unit", text, "m, cm or mm");
}

absl::Status ParseCalibrationPath(const std::string& text, Extras& extras) {
  if (text.empty()) return BadInput("USAGE", "--calibration must not be empty");
  if (extras.calibration.size() == 2) {
    return BadInput("USAGE", "--calibration takes one file or two, but is given more often");
  }
  extras.calibration.push_back({text});
  return absl::OkStatus();
}

absl::Status ParseExports(const std::string& text, Extras& extras) {
  for (const absl::string_view format : absl::StrSplit(text, ',')) {
    if (format != "kitti" && format != "npy")
      return BadValue("--export", text, "kitti, npy or kitti,npy");
    (format == "kitti" ? extras.export_kitti : extras.export_npy) = true;
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status InputFile::Read(const std::string& flag, size_t max_bytes) {
  if (!given()) return absl::OkStatus();
  absl::StatusOr<std::string> read = ReadFile(path, max_bytes);
  if (!read.ok()) return flag.empty() ? read.status() : About(flag, read.status());
  bytes = *std::move(read);
  return absl::OkStatus();
}

void AddExtraFlags(std::optional<Problem> problem, Extras& extras,
                   std::vector<Argument>& arguments) {
  const bool flow = problem == Problem::kFlow;
  arguments.push_back(
      TextArgument({"--mask", "FILE",
                    "Leave out the first image's pixels where this image is black", kInputSection},
                   extras.mask.path));
  if (!flow) {
    arguments.push_back(
        {.names = "--calibration",
         .value_name = "FILE",
         .help = "Middlebury, KITTI, OpenCV or ROS; gives metres. For two files, give it twice",
         .section = kInputSection,
         .repeats = true,
         .parse = [&extras](const std::string& text) {
           return ParseCalibrationPath(text, extras);
         }});
    arguments.push_back(
        {.names = "--calibration-unit",
         .value_name = "m|cm|mm",
         .help = "Of the calibration's lengths, if its format fixes none, as OpenCV's",
         .section = kInputSection,
         .parse = [&extras](const std::string& text) { return ParseUnit(text, extras); }});
  }
  arguments.push_back(SwitchArgument(
      {"--both", "", "Also solve in the second image's pixels, into the subfolder reverse/",
       kOutputSection},
      extras.both));
  arguments.push_back(
      {.names = "--export",
       .value_name = "kitti,npy",
       .help = "Also write the field as KITTI's 16-bit PNG, for NumPy, or both",
       .section = kOutputSection,
       .repeats = true,
       .parse = [&extras](const std::string& text) { return ParseExports(text, extras); }});
  arguments.push_back(SwitchArgument(
      {"--report", "", "Also write report.html, a page for exploring the result", kOutputSection},
      extras.report));
}

InputSet InputsOf(const Extras& extras, std::vector<std::string> paths) {
  paths.push_back(extras.mask.path);
  for (const InputFile& file : extras.calibration) paths.push_back(file.path);
  return InputSet(paths);
}

absl::Status LoadExtras(const Options& options, Extras& extras) {
  if (extras.calibration_unit && extras.calibration.empty()) {
    return BadInput("USAGE", "--calibration-unit needs --calibration; add it, or leave both out");
  }
  if (extras.both && options.reverse == true) {
    return BadInput("USAGE", "--both solves in both directions; leave out --reverse");
  }
  FACET_RETURN_IF_ERROR(extras.mask.Read("--mask"));
  for (InputFile& file : extras.calibration) {
    FACET_RETURN_IF_ERROR(file.Read("--calibration", kMaxTextBytes));
  }
  return absl::OkStatus();
}

}  // namespace facet
