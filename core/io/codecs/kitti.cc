// Fields as fixed-point numbers in a PNG: KITTI's, and disparities with a scale that is given.

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include "core/base/status.h"
#include "core/io/codecs/encode.h"
#include "core/io/codecs/readers.h"

namespace facet {
namespace {

constexpr float kLargest = 65535;
constexpr float kUnknown = std::numeric_limits<float>::quiet_NaN();

// A value is stored as the integer nearest to `scale` * value + `zero`.
struct FixedPoint {
  double scale;
  double zero;
  double least = 0;  // Of the integers. A known disparity is never 0, which means unknown.
  double noise = 0;  // Values this far below the range, in pixels, are stored as the least.

  double Stored(float value) const { return std::rint(scale * value + zero); }
  // A float has bits to spare, so the rounding finds exactly the integer in the file.
  float ValueOf(float sample, float white = kLargest) const {
    return static_cast<float>((std::round(sample * white) - zero) / scale);
  }
  bool Holds(float value) const {
    return Stored(value) >= -noise * scale && Stored(value) <= kLargest;
  }
};
constexpr FixedPoint kDisparity = {256, 0, 1, 1};
constexpr FixedPoint kFlow = {64, 32768};  // In red and green. Blue is 0 where they are unknown.

}  // namespace

std::string EncodeKittiPng(const Field& field) {
  const bool flow = field.component_count() == 2;
  const FixedPoint& format = flow ? kFlow : kDisparity;
  Image image{.bit_depth = 16};
  image.channels.assign(flow ? 3 : 1, Raster<float>(field.width(), field.height(), 0));
  for (size_t i = 0; i < field[0].size(); ++i) {
    const auto fits = [&](const Raster<float>& component) { return format.Holds(component[i]); };
    if (!std::ranges::all_of(field.components, fits)) continue;
    for (int c = 0; c < field.component_count(); ++c)
      image.channels[c][i] =
          static_cast<float>(std::max(format.Stored(field[c][i]), format.least)) / kLargest;
    if (flow) image.channels[2][i] = 1 / kLargest;
  }
  return EncodePng(image);
}

absl::StatusOr<Field> ReadKittiPng(std::string_view bytes) {
  FACET_ASSIGN_OR_RETURN(Image image, ReadPng(bytes));
  if (image.bit_depth != 16) {
    return BadInput("FIELD_SCALE_MISSING",
                    "an 8-bit PNG does not say how its values scale to pixels; give the field as "
                    "PFM, FLO, NPY or KITTI's 16-bit PNG");
  }
  Field field{std::move(image.channels)};
  const bool flow = field.component_count() == 3;
  const Raster<float>& known = field.components.back();
  for (int c = 0; c < (flow ? 2 : 1); ++c) {
    for (size_t i = 0; i < known.size(); ++i)
      field[c][i] = known[i] == 0 ? kUnknown : (flow ? kFlow : kDisparity).ValueOf(field[c][i]);
  }
  if (flow) field.components.pop_back();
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
  const float white = image.bit_depth == 8 ? 255 : kLargest;
  for (float& value : image.channels[0].values())
    value = value == 0 ? kUnknown : FixedPoint{scale, 0}.ValueOf(value, white);
  return Field{std::move(image.channels)};
}

}  // namespace facet
