// KITTI's fields: fixed-point numbers in a 16-bit PNG.

#include <cmath>
#include <limits>
#include <utility>

#include "core/base/status.h"
#include "core/io/readers.h"

namespace facet {
namespace {

constexpr float kUnknown = std::numeric_limits<float>::quiet_NaN();

// A float has bits to spare, so this is exactly the integer in the file.
float Stored(float sample) { return std::round(sample * 65535); }

// Grey is 256 d, and 0 where unknown.
void ToDisparity(Raster<float>& grey) {
  for (float& value : grey.values()) value = value == 0 ? kUnknown : Stored(value) / 256;
}

// Red and green are 64 u + 32768 and 64 v + 32768, and blue is 0 where they are unknown.
void ToFlow(Raster<float>& channel, const Raster<float>& blue) {
  for (size_t i = 0; i < channel.size(); ++i) {
    channel[i] = blue[i] == 0 ? kUnknown : (Stored(channel[i]) - 32768) / 64;
  }
}

}  // namespace

absl::StatusOr<Field> ReadKittiPng(std::string_view bytes) {
  FACET_ASSIGN_OR_RETURN(Image image, ReadPng(bytes));
  if (image.bit_depth != 16) {
    return BadInput("UNSUPPORTED_FORMAT",
                    "an 8-bit PNG does not say how its values scale to pixels; give the field as "
                    "PFM, FLO or KITTI's 16-bit PNG");
  }
  Field field{std::move(image.channels)};
  if (field.component_count() == 1) {
    ToDisparity(field[0]);
  } else {
    ToFlow(field[0], field[2]);
    ToFlow(field[1], field[2]);
    field.components.pop_back();
  }
  return field;
}

}  // namespace facet
