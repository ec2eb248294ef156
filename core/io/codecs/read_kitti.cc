// Fields as fixed-point numbers in a PNG: KITTI's, and disparities with a scale that is given.

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/base/status.h"
#include "core/io/codecs/readers.h"

namespace facet {
namespace {

constexpr float kUnknown = std::numeric_limits<float>::quiet_NaN();

// A float has bits to spare, so this is exactly the integer in the file.
float Stored(float sample, int bit_depth = 16) {
  return std::round(sample * (bit_depth == 8 ? 255.0F : 65535.0F));
}

// Grey is d times the scale, and 0 where unknown.
void ToDisparity(Raster<float>& grey, int bit_depth, double scale) {
  for (float& value : grey.values()) {
    value = value == 0 ? kUnknown : static_cast<float>(Stored(value, bit_depth) / scale);
  }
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
    return BadInput("FIELD_SCALE_MISSING",
                    "an 8-bit PNG does not say how its values scale to pixels; give the field as "
                    "PFM, FLO, NPY or KITTI's 16-bit PNG");
  }
  Field field{std::move(image.channels)};
  if (field.component_count() == 1) {
    ToDisparity(field[0], /*bit_depth=*/16, /*scale=*/256);
  } else {
    ToFlow(field[0], field[2]);
    ToFlow(field[1], field[2]);
    field.components.pop_back();
  }
  return field;
}

absl::StatusOr<Field> ReadScaledPng(std::string_view bytes, double scale) {
  FACET_ASSIGN_OR_RETURN(Image image, ReadPng(bytes));
  // Grey is often saved with a palette, or as three equal channels.
  if (std::ranges::count(image.channels, image.channels[0]) != std::ssize(image.channels)) {
    return BadInput("FIELD_INVALID",
                    "the PNG is in colour, but a scaled disparity is grey; give the file with the "
                    "values, not a picture of them");
  }
  image.channels.resize(1);
  ToDisparity(image.channels[0], image.bit_depth, scale);
  return Field{std::move(image.channels)};
}

}  // namespace facet
