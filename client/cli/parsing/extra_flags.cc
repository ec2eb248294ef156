#include "client/cli/parsing/extra_flags.h"

#include <map>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "client/cli/parsing/arguments.h"
#include "core/base/status.h"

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

absl::Status ParseCameras(const std::string& text, Extras& extras) {
  const std::vector<std::string> words = absl::StrSplit(text, ',');
  auto& [left, right] = extras.calibration_cameras.emplace();
  if (words.size() == 2 && absl::SimpleAtoi(words[0], &left) && absl::SimpleAtoi(words[1], &right))
    return absl::OkStatus();
  return BadValue("--calibration-cameras", text, "two whole numbers with a comma between");
}

absl::Status ParseCamera(const std::string& text, Extras& extras) {
  const std::vector<std::string> words = absl::StrSplit(text, ',');
  StereoCamera& camera = extras.camera.emplace();
  const std::array numbers = {&camera.fx, &camera.fy, &camera.cx, &camera.cy, &camera.baseline};
  bool good = words.size() == numbers.size();
  for (size_t i = 0; good && i < words.size(); ++i) good = absl::SimpleAtod(words[i], numbers[i]);
  if (good) return absl::OkStatus();
  return BadValue("--camera", text, "five numbers, FX,FY,CX,CY in pixels and BASELINE in metres");
}

absl::Status ParseExports(const std::string& text, Extras& extras) {
  const std::map<absl::string_view, bool*> formats = {{"kitti", &extras.export_kitti},
                                                      {"npy", &extras.export_npy},
                                                      {"mesh", &extras.export_mesh},
                                                      {"video", &extras.export_video}};
  for (const absl::string_view name : absl::StrSplit(text, ',')) {
    const auto format = formats.find(name);
    if (format == formats.end())
      return BadValue("--export", text,
                      "kitti, npy, mesh or video, or several with commas between");
    *format->second = true;
  }
  return absl::OkStatus();
}

absl::Status ParseOnly(const std::string& text, Extras& extras) {
  for (const absl::string_view name : absl::StrSplit(text, ',')) {
    if (name.empty()) return BadValue("--only", text, "names of files with commas between");
    extras.only.emplace(name);
  }
  return absl::OkStatus();
}

}  // namespace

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
         .help = "A calibration tool's or camera's file; gives metres. For two, give it twice",
         .section = kInputSection,
         .repeats = true,
         .parse = [&extras](const std::string& text) {
           return ParseCalibrationPath(text, extras);
         }});
    arguments.push_back(
        {.names = "--calibration-unit",
         .value_name = "m|cm|mm",
         .help = "Of the calibration's lengths, in place of its format's; OpenCV's has none",
         .section = kInputSection,
         .parse = [&extras](const std::string& text) { return ParseUnit(text, extras); }});
    arguments.push_back(
        {.names = "--calibration-cameras",
         .value_name = "L,R",
         .help = "The numbers of the left and the right camera, if the calibration has more",
         .section = kInputSection,
         .parse = [&extras](const std::string& text) { return ParseCameras(text, extras); }});
    arguments.push_back(
        {.names = "--camera",
         .value_name = "FX,FY,CX,CY,BASELINE",
         .help = "A rectified camera without a file, in pixels and metres",
         .section = kInputSection,
         .parse = [&extras](const std::string& text) { return ParseCamera(text, extras); }});
  }
  arguments.push_back(SwitchArgument(
      {"--both", "", "Also solve in the second image's pixels, into the subfolder reverse/",
       kOutputSection},
      extras.both));
  arguments.push_back(
      {.names = "--export",
       .value_name = flow ? "kitti,npy,video" : "kitti,npy,mesh,video",
       .help = flow ? "Also write the field as KITTI's 16-bit PNG or for NumPy, or a clip's video"
                    : "Also write the field as KITTI's 16-bit PNG or for NumPy, a mesh or a video",
       .section = kOutputSection,
       .repeats = true,
       .parse = [&extras](const std::string& text) { return ParseExports(text, extras); }});
  arguments.push_back(SwitchArgument(
      {"--report", "", "Also write report.html, a page for exploring the result", kOutputSection},
      extras.report));
  arguments.push_back(
      {.names = "--only",
       .value_name = "NAME,...",
       .help = "Write only these files, such as overlay.png, and regions.json",
       .section = kOutputSection,
       .repeats = true,
       .parse = [&extras](const std::string& text) { return ParseOnly(text, extras); }});
}

}  // namespace facet
