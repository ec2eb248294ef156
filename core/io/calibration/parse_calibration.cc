// Finds a calibration's format from its content, and brings it to metres.

#include <tuple>

#include "absl/strings/str_replace.h"
#include "core/geometry/check_calibration.h"
#include "core/io/calibration/formats.h"

namespace facet {
namespace {

// Real files have a few KiB. The YAML scanner can take some hundred bytes for each one it reads.
constexpr size_t kMaxBytes = size_t{128} << 10;

// In the order in which to try them.
constexpr std::array kFormats = {
    &kMiddleburyFormat, &kKittiFormat, &kZedFormat,     &kOpenCvFormat,  &kRosFormat,
    &kKalibrFormat,     &kEurocFormat, &kDepthAiFormat, &kOrbSlamFormat, &kProjectionsFormat};

double UnitsPerMeter(const CalibrationFormat& format, std::optional<LengthUnit> given) {
  const std::optional<LengthUnit> unit = given ? given : format.unit;
  if (unit == LengthUnit::kMillimeter) return 1000;
  if (unit == LengthUnit::kCentimeter) return 100;
  if (unit) return 1;
  Refuse("CALIBRATION_UNIT",
         "%s files do not say what unit their lengths have; set `calibration_unit` to that of the "
         "calibration board's squares",
         format.name);
}

void CheckChoice(const CalibrationFormat& format, const std::array<int, 2>& cameras) {
  if (!format.numbers_cameras) {
    Refuse("OPTION_NOT_APPLICABLE",
           "%s files have only two cameras; leave `calibration_cameras` out", format.name);
  }
  const auto [left, right] = cameras;
  if (left >= 0 && right >= 0 && left != right) return;
  Refuse("OPTION_INVALID",
         "`calibration_cameras` is %d,%d, but must be two different numbers from 0 up", left,
         right);
}

// Without a byte order mark, with one kind of line end, and without what pasting leaves behind and
// YAML forbids: tabs, no-break spaces and Markdown's fences.
std::string PlainText(std::string_view bytes) {
  std::string text(bytes);
  if (text.starts_with("\xEF\xBB\xBF")) {
    text.erase(0, 3);
  } else if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF")) {
    // UTF-16, as PowerShell redirects to. All that counts in these formats is ASCII.
    std::erase(text.erase(0, 2), '\0');
  }
  return absl::StrReplaceAll(
      text, {{"\r\n", "\n"}, {"\r", "\n"}, {"\t", "  "}, {"\xC2\xA0", " "}, {"```", "#"}});
}

Entries ReadYamlWithTabs(std::string_view bytes, const std::string& text) try {
  return ReadYaml(text);
} catch (const Refusal&) {
  // Nothing says how many spaces a tab stands for, so a mix of both cannot always be read.
  const size_t tab = bytes.find("\n\t");
  if (tab == std::string_view::npos || bytes.find("\n ") == std::string_view::npos) throw;
  Refuse(
      kInvalid,
      "line %d is indented with a tab, which YAML forbids; indent it with spaces, like the others",
      2 + std::ranges::count(bytes.substr(0, tab), '\n'));
}

// Fills in the file's entries, and returns its format.
const CalibrationFormat* Recognize(std::string_view bytes, Entries& entries) {
  if (bytes.size() > kMaxBytes) {
    Refuse(kInvalid,
           "the file has %d bytes, but may have at most %d; save the matrices without maps or "
           "image points",
           bytes.size(), kMaxBytes);
  }
  const std::string text = PlainText(bytes);
  const size_t start = text.find_first_not_of(" \n");
  if (start == std::string::npos) Refuse(kInvalid, "the file is empty");

  for (const Syntax syntax : {Syntax::kBare, Syntax::kLines, Syntax::kIni, Syntax::kTree}) {
    if (text.find('\0') != std::string::npos) break;
    int bad_line = 0;
    if (syntax == Syntax::kBare) entries = ReadBare(text);
    if (syntax == Syntax::kLines) entries = ReadLines(text);
    if (syntax == Syntax::kIni) std::tie(entries, bad_line) = ReadIni(text);
    if (syntax == Syntax::kTree)
      entries = text[start] == '<' ? ReadXml(text) : ReadYamlWithTabs(bytes, text);
    const auto* format = std::ranges::find_if(kFormats, [&](const CalibrationFormat* one) {
      return one->syntax == syntax && one->recognizes(entries);
    });
    if (format == kFormats.end()) continue;
    if (bad_line == 0) return *format;
    Refuse(kInvalid, "line %d is neither a [section] nor name=value; mend or remove it", bad_line);
  }
  Refuse(kInvalid,
         "the file is not a stereo calibration in a known format; give that of OpenCV (with Q, or "
         "P1 and P2), ROS, Kalibr, EuRoC, DepthAI, ZED, ORB-SLAM, KITTI or Middlebury, or two "
         "projection matrices");
}

Calibration Parse(std::span<const std::string_view> files, const CalibrationHints& hints) {
  if (files.empty() || files.size() > 2)
    Refuse(kInvalid, "there are %d files; give one or two", files.size());
  std::vector<const CalibrationFormat*> formats;
  std::vector<Entries> entries;
  for (const std::string_view bytes : files) {
    auto found = Caught([&] { return Recognize(bytes, entries.emplace_back()); });
    if (files.size() == 2) found = About(formats.empty() ? "first of two" : "second of two", found);
    if (!found.ok()) throw Refusal{found.status()};
    formats.push_back(*found);
  }
  const CalibrationFormat& format = *formats.front();
  if (formats.back() != &format) {
    Refuse(kInvalid, "one file is %s's and the other %s's; give one calibration", format.name,
           formats.back()->name);
  }
  if (hints.cameras) CheckChoice(format, *hints.cameras);
  Calibration calibration = format.read(entries, hints);
  calibration.rectified.baseline /= UnitsPerMeter(format, hints.unit);
  if (const absl::Status status = CheckCameras(calibration); !status.ok()) throw Refusal{status};
  return calibration;
}

}  // namespace

absl::StatusOr<Calibration> ReadCalibration(std::span<const std::string_view> files,
                                            const CalibrationHints& hints) {
  return About("`calibration`", Caught([&] { return Parse(files, hints); }));
}

absl::StatusOr<Calibration> ParseCalibration(std::span<const std::string_view> files,
                                             std::optional<LengthUnit> unit) {
  return ReadCalibration(files, {.unit = unit});
}

}  // namespace facet
