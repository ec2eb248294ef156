#include "core/geometry/rectify.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "core/image/cubic.h"

namespace facet {
namespace {

// The four samples around a position on one axis, which repeats its ends.
struct Taps {
  Taps(double position, int size) {
    const double floor = std::floor(position);
    fraction = static_cast<float>(position - floor);
    for (int i = 0; i < 4; ++i) at[i] = std::clamp(static_cast<int>(floor) - 1 + i, 0, size - 1);
  }

  int nearest() const { return at[fraction < 0.5F ? 1 : 2]; }

  std::array<int, 4> at = {};
  float fraction = 0;
};

float Bicubic(const Raster<float>& raster, const Taps& x, const Taps& y) {
  const auto along = [&](int tap) {
    const float* row = raster.row(y.at[tap]);
    return Cubic(row[x.at[0]], row[x.at[1]], row[x.at[2]], row[x.at[3]]).At(x.fraction);
  };
  return Cubic(along(0), along(1), along(2), along(3)).At(y.fraction);
}

bool TouchesMasked(const Raster<uint8_t>& mask, const Taps& x, const Taps& y) {
  return !mask.empty() && std::ranges::any_of(y.at, [&](int row) {
    return std::ranges::any_of(x.at, [&](int column) { return mask(column, row) == 0; });
  });
}

bool Covers(const Image& image, Point p) {
  return p.x >= -0.5 && p.y >= -0.5 && p.x <= image.width() - 0.5 && p.y <= image.height() - 0.5;
}

// Gives the pixel (x, y) what the raw view shows at `source`, unless that is masked.
void Resample(const Image& raw, Point source, int x, int y, Image& rectified) {
  const Taps columns(source.x, raw.width());
  const Taps rows(source.y, raw.height());
  // Masked pixels must influence nothing, so beside them the nearest pixel stands alone.
  const bool alone = TouchesMasked(raw.mask, columns, rows);
  if (alone && raw.mask(columns.nearest(), rows.nearest()) == 0) return;
  rectified.mask(x, y) = 1;
  for (size_t c = 0; c < raw.channels.size(); ++c) {
    const Raster<float>& channel = raw.channels[c];
    const float value =
        alone ? channel(columns.nearest(), rows.nearest()) : Bicubic(channel, columns, rows);
    // A cubic overshoots, and only float samples may leave the unit range.
    rectified.channels[c](x, y) = raw.bit_depth == 32 ? value : std::clamp(value, 0.F, 1.F);
  }
}

}  // namespace

RectificationMap::RectificationMap(const Calibration& calibration, View view)
    : camera_(calibration.rectified),
      center_column_(CenterColumnOf(camera_, view)),
      lens_(calibration.raw.value()[view == View::kLeft ? 0 : 1]) {}

std::optional<Point> RectificationMap::At(double x, double y) const {
  return lens_.Project((x - center_column_) / camera_.fx, (y - camera_.cy) / camera_.fy, 1);
}

Image Rectify(const Image& raw, const Calibration& calibration, View view, Context& context) {
  const RectificationMap map(calibration, view);
  Image rectified;
  rectified.bit_depth = raw.bit_depth;
  rectified.channels.assign(raw.channels.size(), Raster<float>(raw.width(), raw.height(), 0));
  rectified.mask = Raster<uint8_t>(raw.width(), raw.height(), 0);
  context.ForRows(raw, [&](int y) {
    for (int x = 0; x < raw.width(); ++x) {
      const std::optional<Point> source = map.At(x, y);
      if (source && Covers(raw, *source)) Resample(raw, *source, x, y, rectified);
    }
  });
  if (std::ranges::count(rectified.mask.values(), 0) == 0) rectified.mask = {};
  return rectified;
}

}  // namespace facet
