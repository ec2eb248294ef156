// Finds a calibration's format from its content, and brings it to metres.

#include <algorithm>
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

struct Unit {
  const char* name;
  double per_meter;
};

Unit Describe(LengthUnit unit) {
  if (unit == LengthUnit::kMillimeter) return {"millimetres", 1000};
  if (unit == LengthUnit::kCentimeter) return {"centimetres", 100};
  return {"metres", 1};
}

absl::StatusOr<Unit> UnitOf(const CalibrationFormat& format, std::optional<LengthUnit> given) {
  if (!format.unit) {
    if (given) return Describe(*given);
    return BadInput("CALIBRATION_UNIT",
                    absl::StrFormat("%s files do not say what unit their lengths have; set "
                                    "`calibration_unit` to that of the calibration board's squares",
                                    format.name));
  }
  if (!given || given == format.unit) return Describe(*format.unit);
  return BadInput("CALIBRATION_UNIT",
                  absl::StrFormat("%s files are in %s, not %s; leave `calibration_unit` out",
                                  format.name, Describe(*format.unit).name, Describe(*given).name));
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

const CalibrationFormat* Recognize(const Entries& entries, bool plain_lines) {
  for (const CalibrationFormat& format : CalibrationFormats()) {
    if (format.plain_lines == plain_lines && format.recognizes(entries)) return &format;
  }
  return nullptr;
}

absl::StatusOr<File> ReadFile(std::string_view bytes) {
  if (bytes.size() > kMaxBytes) {
    return BadInput("CALIBRATION_INVALID",
                    absl::StrFormat("the file has %d bytes, but may have at most %d; save the "
                                    "matrices without maps or image points",
                                    bytes.size(), kMaxBytes));
  }
  const std::string text = PlainText(bytes);
  const size_t start = text.find_first_not_of(" \n");
  if (start == std::string::npos) return BadInput("CALIBRATION_INVALID", "the file is empty");

  if (text.find('\0') == std::string::npos) {
    Entries entries = ReadLines(text);
    if (const auto* format = Recognize(entries, true)) return File{format, std::move(entries)};
    FACET_ASSIGN_OR_RETURN(entries, text[start] == '<' ? ReadXml(text) : ReadYaml(text));
    if (const auto* format = Recognize(entries, false)) return File{format, std::move(entries)};
  }
  return BadInput("CALIBRATION_INVALID",
                  "the file is not a stereo calibration in a known format; give Middlebury's "
                  "calib.txt, KITTI's text, OpenCV's YAML or XML (with Q, or P1 and P2), or ROS's "
                  "camera_info");
}

absl::StatusOr<Calibration> Parse(std::span<const std::string_view> files,
                                  std::optional<LengthUnit> given_unit) {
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
  FACET_ASSIGN_OR_RETURN(Calibration calibration, format->read(entries));
  FACET_ASSIGN_OR_RETURN(const Unit unit, UnitOf(*format, given_unit));
  calibration.rectified.baseline /= unit.per_meter;
  FACET_RETURN_IF_ERROR(CheckCameras(calibration));
  return calibration;
}

}  // namespace

absl::StatusOr<Calibration> ParseCalibration(std::span<const std::string_view> files,
                                             std::optional<LengthUnit> unit) {
  absl::StatusOr<Calibration> calibration = Parse(files, unit);
  if (!calibration.ok()) return About("`calibration`", calibration.status());
  return calibration;
}

}  // namespace facet
