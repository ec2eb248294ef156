// The inverse of read_kitti.cc.

#include <algorithm>
#include <cmath>

#include "core/io/codecs/encode.h"

namespace facet {
namespace {

constexpr float kLargest = 65535;

// A value is stored as the integer nearest to `scale` * value + `zero`.
struct FixedPoint {
  double scale;
  double zero;
  double least;  // Of the integers. A known disparity is never 0, which means unknown.
  double noise;  // Values this far below the range, in pixels, are stored as the least.

  double Stored(float value) const { return std::rint(scale * value + zero); }
  bool Holds(float value) const {
    return Stored(value) >= -noise * scale && Stored(value) <= kLargest;
  }
};
constexpr FixedPoint kDisparity = {256, 0, 1, 1};
constexpr FixedPoint kFlow = {64, 32768, 0, 0};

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

}  // namespace facet
