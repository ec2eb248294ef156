// What the entries of each calibration format mean.

#ifndef FACET_CORE_IO_CALIBRATION_FORMATS_H_
#define FACET_CORE_IO_CALIBRATION_FORMATS_H_

#include <optional>
#include <span>

#include "absl/status/statusor.h"
#include "core/io/calibration/entries.h"
#include "facet/calibration.h"

namespace facet {

struct CalibrationFormat {
  const char* name;
  std::optional<LengthUnit> unit;  // If the format fixes it.
  bool plain_lines;                // Rather than YAML or XML.
  bool (*recognizes)(const Entries& file);
  // Takes one file or two. The baseline stays in their unit.
  absl::StatusOr<Calibration> (*read)(std::span<const Entries> files);
};

// In the order in which to try them.
std::span<const CalibrationFormat> CalibrationFormats();

}  // namespace facet

#endif  // FACET_CORE_IO_CALIBRATION_FORMATS_H_
