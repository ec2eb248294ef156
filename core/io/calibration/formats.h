// What the entries of each calibration format mean. Each has a file in formats/.

#ifndef FACET_CORE_IO_CALIBRATION_FORMATS_H_
#define FACET_CORE_IO_CALIBRATION_FORMATS_H_

#include <optional>
#include <span>

#include "absl/status/statusor.h"
#include "core/io/calibration/entries.h"
#include "facet/calibration.h"

namespace facet {

enum class Syntax { kBare, kLines, kIni, kTree };  // A tree is YAML, JSON or XML.

struct CalibrationFormat {
  const char* name;
  std::optional<LengthUnit> unit;  // If the format fixes it.
  Syntax syntax;
  bool (*recognizes)(const Entries& file);
  // Takes one file or two. The baseline stays in their unit.
  absl::StatusOr<Calibration> (*read)(std::span<const Entries> files,
                                      const CalibrationHints& hints);
  bool numbers_cameras = false;  // So that a pair of them can be chosen.
};

extern const CalibrationFormat kDepthAiFormat;
extern const CalibrationFormat kEurocFormat;
extern const CalibrationFormat kKalibrFormat;
extern const CalibrationFormat kKittiFormat;
extern const CalibrationFormat kMiddleburyFormat;
extern const CalibrationFormat kOpenCvFormat;
extern const CalibrationFormat kOrbSlamFormat;
extern const CalibrationFormat kProjectionsFormat;
extern const CalibrationFormat kRosFormat;
extern const CalibrationFormat kZedFormat;

}  // namespace facet

#endif  // FACET_CORE_IO_CALIBRATION_FORMATS_H_
