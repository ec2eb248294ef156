// Finds a calibration's format from its content, and brings it to metres.

#include <algorithm>
#include <array>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "core/base/status.h"
#include "core/geometry/check_calibration.h"
#include "core/io/calibration/entries.h"
#include "core/io/calibration/formats.h"
#include "facet/calibration.h"

namespace facet {
namespace {

// Real files have a few KiB. The YAML scanner can take some hundred bytes for each one it reads.
constexpr size_t kMaxBytes = size_t{128} << 10;

// In the order in which to try them.
constexpr std::array kFormats = {
    &kMiddleburyFormat, &kKittiFormat, &kZedFormat,     &kOpenCvFormat,  &kRosFormat,
    &kKalibrFormat,     &kEurocFormat, &kDepthAiFormat, &kOrbSlamFormat, &kProjectionsFormat};

absl::StatusOr<double> UnitsPerMeter(const CalibrationFormat& format,
                                     std::optional<LengthUnit> given) {
  const std::optional<LengthUnit> unit = given ? given : format.unit;
  if (unit == LengthUnit::kMillimeter) return 1000;
  if (unit == LengthUnit::kCentimeter) return 100;
  if (unit) return 1;
  return BadInput("CALIBRATION_UNIT",
                  absl::StrFormat("%s files do not say what unit their lengths have; set "
                                  "`calibration_unit` to that of the calibration board's squares",
                                  format.name));
}

absl::Status CheckChoice(const CalibrationFormat& format, const std::array<int, 2>& cameras) {
  if (!format.numbers_cameras) {
    return BadInput(
        "OPTION_NOT_APPLICABLE",
        absl::StrFormat("%s files have only two cameras; leave `calibration_cameras` out",
                        format.name));
  }
  const auto [left, right] = cameras;
  if (left >= 0 && right >= 0 && left != right) return absl::OkStatus();
  return BadInput(
      "OPTION_INVALID",
      absl::StrFormat("`calibration_cameras` is %d,%d, but must be two different numbers from 0 up",
                      left, right));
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

struct File {
  const CalibrationFormat* format;
  Entries entries;
};

const CalibrationFormat* Recognize(const Entries& entries, Syntax syntax) {
  for (const CalibrationFormat* format : kFormats) {
    if (format->syntax == syntax && format->recognizes(entries)) return format;
  }
  return nullptr;
}

absl::StatusOr<Entries> ReadTree(std::string_view bytes, const std::string& text) {
  if (text[text.find_first_not_of(" \n")] == '<') return ReadXml(text);
  absl::StatusOr<Entries> entries = ReadYaml(text);
  // Nothing says how many spaces a tab stands for, so a mix of both cannot always be read.
  const size_t tab = bytes.find("\n\t");
  if (entries.ok() || tab == std::string_view::npos || bytes.find("\n ") == std::string_view::npos)
    return entries;
  return BadInput("CALIBRATION_INVALID",
                  absl::StrFormat("line %d is indented with a tab, which YAML forbids; indent it "
                                  "with spaces, like the others",
                                  2 + std::ranges::count(bytes.substr(0, tab), '\n')));
}

absl::StatusOr<File> ReadFile(std::string_view bytes) {
  if (bytes.size() > kMaxBytes) {
    return BadInput("CALIBRATION_INVALID",
                    absl::StrFormat("the file has %d bytes, but may have at most %d; save the "
                                    "matrices without maps or image points",
                                    bytes.size(), kMaxBytes));
  }
  const std::string text = PlainText(bytes);
  if (text.find_first_not_of(" \n") == std::string::npos)
    return BadInput("CALIBRATION_INVALID", "the file is empty");

  if (text.find('\0') == std::string::npos) {
    Entries entries = ReadBare(text);
    if (const auto* format = Recognize(entries, Syntax::kBare))
      return File{format, std::move(entries)};
    entries = ReadLines(text);
    if (const auto* format = Recognize(entries, Syntax::kLines))
      return File{format, std::move(entries)};
    auto [ini, bad_line] = ReadIni(text);
    if (const auto* format = Recognize(ini, Syntax::kIni)) {
      if (bad_line == 0) return File{format, std::move(ini)};
      return BadInput(
          "CALIBRATION_INVALID",
          absl::StrFormat("line %d is neither a [section] nor name=value; mend or remove it",
                          bad_line));
    }
    FACET_ASSIGN_OR_RETURN(entries, ReadTree(bytes, text));
    if (const auto* format = Recognize(entries, Syntax::kTree))
      return File{format, std::move(entries)};
  }
  return BadInput("CALIBRATION_INVALID",
                  "the file is not a stereo calibration in a known format; give that of "
                  "OpenCV (with Q, or P1 and P2), ROS, Kalibr, EuRoC, DepthAI, ZED, ORB-SLAM, "
                  "KITTI or Middlebury, or two projection matrices");
}

absl::StatusOr<Calibration> Parse(std::span<const std::string_view> files,
                                  const CalibrationHints& hints) {
  if (files.empty() || files.size() > 2) {
    return BadInput("CALIBRATION_INVALID",
                    absl::StrFormat("there are %d files; give one or two", files.size()));
  }
  const CalibrationFormat* format = nullptr;
  std::vector<Entries> entries;
  for (const std::string_view bytes : files) {
    absl::StatusOr<File> file = ReadFile(bytes);
    if (!file.ok()) {
      if (files.size() == 1) return file.status();
      return About(entries.empty() ? "first of two" : "second of two", file.status());
    }
    if (format != nullptr && format != file->format) {
      return BadInput("CALIBRATION_INVALID",
                      absl::StrFormat("one file is %s's and the other %s's; give one calibration",
                                      format->name, file->format->name));
    }
    format = file->format;
    entries.push_back(std::move(file->entries));
  }
  if (hints.cameras) FACET_RETURN_IF_ERROR(CheckChoice(*format, *hints.cameras));
  FACET_ASSIGN_OR_RETURN(Calibration calibration, format->read(entries, hints));
  FACET_ASSIGN_OR_RETURN(const double per_meter, UnitsPerMeter(*format, hints.unit));
  calibration.rectified.baseline /= per_meter;
  FACET_RETURN_IF_ERROR(CheckCameras(calibration));
  return calibration;
}

}  // namespace

absl::StatusOr<Calibration> ReadCalibration(std::span<const std::string_view> files,
                                            const CalibrationHints& hints) {
  absl::StatusOr<Calibration> calibration = Parse(files, hints);
  if (!calibration.ok()) return About("`calibration`", calibration.status());
  return calibration;
}

absl::StatusOr<Calibration> ParseCalibration(std::span<const std::string_view> files,
                                             std::optional<LengthUnit> unit) {
  return ReadCalibration(files, {.unit = unit});
}

}  // namespace facet
