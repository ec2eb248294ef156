// Fields whose file may need a scale from the user, as Middlebury's early 8-bit PNGs do.

#ifndef FACET_CORE_IO_SCALED_FIELD_H_
#define FACET_CORE_IO_SCALED_FIELD_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "facet/io.h"

namespace facet {

struct FieldScale {
  std::string name;             // How errors ask for it, such as "`initial_scale`".
  std::optional<double> value;  // What the disparities were multiplied by.
};

// Needs only the file's first bytes. A scale must be in range, and the file then a PNG.
absl::Status CheckFieldScale(std::string_view bytes, const FieldScale& scale);

// DecodeField if the scale has no value. Otherwise a grey PNG, in which 0 is unknown.
absl::StatusOr<Field> DecodeScaledField(std::string_view bytes, const FieldScale& scale,
                                        int64_t max_pixels = kDefaultMaxPixels);

}  // namespace facet

#endif  // FACET_CORE_IO_SCALED_FIELD_H_
